// The first options of the pages that offer named voices.

export const WHOLE_SPEAKER = ["", "Whole speaker"];
export const OWN_METHOD = ["", "The voice’s own"];
