// Takes that the server has not yet answered for. They outlive the tab and the server.

const STORE = "takes";

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function inStore(act) {
  const opening = indexedDB.open("corpusdb-outbox");
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "time" });
  const database = await result(opening);
  const transaction = database.transaction(STORE, "readwrite", { durability: "strict" });
  const request = act(transaction.objectStore(STORE));
  await new Promise((resolve, reject) => {
    Object.assign(transaction, { oncomplete: resolve, onabort: () => reject(transaction.error) });
  }).finally(() => database.close());
  return request.result;
}

// Says whether it could: a private window may have no storage.
export const hold = (take) => inStore((store) => store.put(take)).then(Boolean, () => false);

export const release = (take) => inStore((store) => store.delete(take.time)).catch(() => {});

// The oldest first. Another corpus may have been served at this address, so the folder must match.
export async function held(folder) {
  const all = await inStore((store) => store.getAll()).catch(() => []);
  return all.filter((take) => take.folder === folder);
}
