import { reportWorld } from "../support/trips.js";

const WORK = "`toMigrationState` and `restoreMigratedState`";
const trip = (source, target) => (target.restoreMigratedState(source.toMigrationState()), target);

reportWorld(WORK, trip, 20_000, 1);
reportWorld(WORK, trip, 30);
