import { derive, ToMigrationState, type u8, type u16, type u32 } from "qderive";

@derive(ToMigrationState)
export class Faction {
  name = "";
  score: u32 = 0;
  chief: Actor | null = null;
}

@derive(ToMigrationState)
export class Position {
  x = 0;
  y = 0;
}

@derive(ToMigrationState)
export class Actor {
  id: u32 = 0;
  name = "";
  readonly position = new Position();
  faction: Faction | null = null;
}

@derive(ToMigrationState)
export class Hero extends Actor {
  health: u16 = 100;
  loot: Loot[] = [];
}

@derive(ToMigrationState)
export class Beast extends Actor {
  mood: "idle" | "hunt" | "flee" = "idle";
  prey: Actor | null = null;
}

@derive(ToMigrationState)
export class Loot extends Actor {
  count: u8 = 1;
  owner: Hero | null = null;
}

@derive(ToMigrationState)
export class Game {
  turn = 0;
  factions: Faction[] = [];
  actors: Actor[] = [];
  byName = new Map<string, Actor>();
  events: (() => void)[] = [];

  healLater(hero: Hero, amount: number): void {
    this.events.push(() => {
      hero.health += amount;
      this.turn++;
    });
  }
}
