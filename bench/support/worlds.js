// The states that the suites save.
import { Beast, Faction, Game, Hero, Loot } from "../dist/game.js";
import { Entity, PlainWorld, World } from "../dist/states.js";
import { times } from "./tools.js";

export function worldOf(count, seed) {
  const entities = times(count, (index) =>
    Object.assign(new Entity(), {
      x: index + seed,
      y: index / 8 + seed,
      alive: (index + seed) % 3 > 0,
      name: `entity ${index + seed}`,
      tags: [index % 7, seed, 3],
    }),
  );
  return Object.assign(new World(), { entities });
}

export function plainWorldOf(count, seed) {
  return Object.assign(new PlainWorld(), { entities: worldOf(count, seed).entities.map((each) => ({ ...each })) });
}

/** Actors of three classes that point at each other, a map of them all, and a closure for each fifty. */
export function gameOf(count, turn, hasClosures) {
  let seed = 7;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const game = Object.assign(new Game(), { turn });
  const heroes = [];
  game.factions.push(...times(8, (at) => Object.assign(new Faction(), { name: `Faction ${at}`, score: below(1e6) })));
  for (let at = 0; at < count; at++) {
    const Class = at === 0 ? Hero : ([Hero, Beast, Beast, Beast, Beast][below(10)] ?? Loot);
    const actor = Object.assign(new Class(), { id: 1000 + at, name: `${Class.name} of the north ${at}` });
    Object.assign(actor.position, { x: below(1e6) / 7 + turn, y: below(1e6) / 7 });
    actor.faction = game.factions[below(8)];
    if (Class === Hero) heroes.push((actor.faction.chief = actor));
    else if (Class === Beast)
      Object.assign(actor, { mood: ["idle", "hunt", "flee"][below(3)], prey: game.actors[below(at)] });
    else (actor.owner = heroes[below(heroes.length)]).loot.push(actor);
    game.actors.push(actor);
    game.byName.set(actor.name, actor);
  }
  if (hasClosures) times(count / 50, () => game.healLater(heroes[below(heroes.length)], 1 + below(9)));
  return game;
}
