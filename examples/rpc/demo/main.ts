import { Rpc, rpc } from "qderive-example-rpc";

export interface Note {
  /** @serde({ minLength: 1 }) */
  text: string;
  due?: Date;
}

/** @derive(Rpc) */
export interface Notes {
  add(note: Note, ...tags: string[]): Promise<number>;
  /** @rpc({ name: "notes.list" }) */
  list(limit?: number): Promise<Note[]>;
  clear(): Promise<void>;
}

const stored: Note[] = [];
const server = Notes.server({
  add: (note, ...tags) => Promise.resolve(stored.push({ ...note, text: [note.text, ...tags].join(" #") })),
  list: (limit) => Promise.resolve(stored.slice(0, limit)),
  clear: () => Promise.resolve(void stored.splice(0)),
});

// Over a network, the transport would be a `fetch` that posts the text.
const notes = Notes.client(server);
await notes.add({ text: "Write", due: new Date(0) }, "work");
console.log((await notes.list()).map(({ text, due }) => `${text} ${String(due?.getTime())}`).join());
await notes.clear();
console.log(await server('{ "method": "notes.list", "params": { "limit": "all" } }'));
console.log(await server('{ "method": "add", "params": { "note": { "text": "" }, "tags": [] } }'));
