import { decodePayload, encodePayload, loadState, saveState } from "qderive";

/** How each form is made, and loaded. */
export const FORMS = {
  file: [saveState, loadState],
  snapshot: [(object) => object.toMigrationState(), (object, state) => object.restoreMigratedState(state)],
  payload: [encodePayload, decodePayload],
};
