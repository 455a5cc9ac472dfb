"""What each half-phone should sound like."""
