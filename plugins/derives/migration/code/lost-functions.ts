// Warns of each function that comes to stand in a class's state after its constructor has run, and that no save holds.

import type * as t from "@babel/types";
import { classChain, splitNullish } from "../../../macro/api.js";
import { originsIn, syntaxOf } from "../../analysis/class-code.js";
import { isKeeping, sinksOf, wayTo, type Sink } from "../../analysis/flow.js";
import { bare, isCall, memberName, rootOf } from "../../analysis/syntax.js";
import { ancestryOf } from "../saved-class.js";
import { effectsOf, helpersCalled, keepsVariable } from "./helpers.js";
import { codeKeysOf, isCode, isInState, isStored, mayHoldCode, storesIn } from "./keepers.js";
import { MOVE, Provenance } from "./provenance.js";
import { isMaker, textOf, type Site, type SiteFinder } from "./sites.js";

type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression;

const code = "QD2252";
/** The platform's classes whose instances a closure can take into a save. */
const SAVED = /^(?:\w*Array|ArrayBuffer|DataView|Object|Map|Set|Date|RegExp|URL(?:SearchParams)?)$/;

/** `names` are the constants and functions that the class names. It gains those that are found on the way. Some values have been `warned` of. */
export function warnOfLostFunctions(
  finder: SiteFinder,
  sites: readonly Site[],
  names: Set<string>,
  warned: ReadonlySet<t.Node>,
): void {
  const { syntax, input, cx } = finder;
  if (syntax.isModule) return;
  const origins = originsIn(input, cx);
  const made = new Set<t.Node>(sites.map(({ node }) => node));
  const [ofCode, ofAnything] = [new Provenance(finder, made, names), new Provenance(finder, made)];
  // What a constructor leaves in a field is wiring, whoever made it.
  for (const { value, field, type } of storesIn(finder)) {
    if (!origins.isLater(value) || warned.has(value)) continue;
    const keys = type && codeKeysOf(type);
    const isTyped = type !== undefined && (keys !== undefined || isCode(type));
    const loss = isTyped ? ofCode.lossOf(value, keys) : (!type || mayHoldCode(type)) && ofAnything.lossOf(value);
    if (loss)
      cx.warn(value, `No save holds what is put into \`${field}\` here: ${loss.cause}.`, { code, help: loss.help });
  }
  for (const site of sites.filter(({ node }) => origins.isLater(node))) {
    warnOfReplacedMethod(site, finder);
    if (isStored(site.node, finder)) warnOfCaptures(site, finder, ofCode, ofAnything);
  }
  for (const call of syntax.nodes.filter(isCall)) warnOfPlants(call, origins.isLater(call), finder);
  warnOfBases(finder);
}

/** A helper that is given a part of the machine may leave a function there. While a constructor runs, only its variables are lost. */
function warnOfPlants(call: Call, isLater: boolean, finder: SiteFinder): void {
  const { syntax, input, cx } = finder;
  if (!call.arguments.some((each) => wayTo(each, syntax)?.root.type === "ThisExpression")) return;
  const plants = helpersCalled(call, { code: syntax, isNear: true }, cx).some(
    (helper) =>
      (isLater || keepsVariable(helper)) &&
      effectsOf(helper, cx).plants.some(({ argument, keys, sink }) =>
        isInState(call.arguments[argument], keys, sink, finder),
      ),
  );
  if (!plants) return;
  const lost = isLater ? "the function" : "the variables of the function";
  const message = `No save holds ${lost} that \`${textOf(call.callee, input)}\` makes and leaves in the state.`;
  cx.warn(call, message, { code, help: MOVE });
}

function warnOfReplacedMethod({ node }: Site, finder: SiteFinder): void {
  const replaced = sinksOf(node, finder.syntax).find((sink): sink is Sink => {
    if (sink === "result" || sink.position !== undefined || bare(sink.holder).type === "ThisExpression") return false;
    const type = finder.typeOf(sink.holder);
    const members = classChain(type && splitNullish(type).present).flatMap(({ declaration }) => declaration.members);
    return (
      members.some(({ name, kind }) => name === sink.key && kind === "method") &&
      isInState(sink.holder, [], sink, finder)
    );
  });
  if (!replaced) return;
  const message = `No save holds this closure: it takes the place of the method \`${replaced.key!}\` of another object.`;
  finder.cx.warn(node, message, { code, help: "make that method a field of its class." });
}

/** A closure that the class has made is lost with a function or one of the platform's objects that it has captured. */
function warnOfCaptures(
  { node, captures }: Site,
  { input, syntax, cx }: SiteFinder,
  ofCode: Provenance,
  ofAnything: Provenance,
): void {
  for (const value of isCall(node) ? node.arguments : []) {
    const loss = ofAnything.lossOf(value);
    if (loss) cx.warn(value, `No save holds what is bound here: ${loss.cause}.`, { code, help: loss.help });
  }
  for (const { declaration, id, uses } of captures) {
    const value = declaration.type === "VariableDeclarator" && declaration.init ? bare(declaration.init) : undefined;
    const maker = isCall(value) && syntax.isFree(rootOf(value.callee)) ? textOf(value.callee, input) : "";
    const isPlatforms =
      value?.type === "NewExpression"
        ? maker !== "" && !SAVED.test(maker) && !cx.lookUp(maker.split(".")[0]!)
        : maker.startsWith("Promise.") || (maker === "Object.create" && !textOf(value!, input).endsWith("(null)"));
    const isCalled = uses.some((use) => {
      const user = syntax.parentOf(syntax.dressed(use))!;
      return isCall(user) ? bare(user.callee) === use : /^(?:call|apply)$/.test(memberName(user) ?? "");
    });
    const loss = isPlatforms
      ? { cause: `\`${maker}\` makes it`, help: "make it inside the closure, or keep it in a field that is omitted." }
      : (isCalled ? ofCode : ofAnything).lossOf(id);
    if (loss)
      cx.warn(id, `A closure captures \`${id.name}\`, and no save holds it: ${loss.cause}.`, { code, help: loss.help });
  }
}

/** The class saves the fields of a base that derives nothing, but cannot make that one's closures again. */
function warnOfBases({ input, unsaved, cx }: SiteFinder): void {
  for (const { declaration: base } of ancestryOf(input.base?.type).undescribed) {
    if (base.ambient) continue;
    const syntax = syntaxOf(base);
    const fieldOf = (sink: Sink | "result"): string | undefined => {
      const way = isKeeping(sink) ? wayTo((sink as Sink).holder, syntax) : undefined;
      const name = way?.root.type === "ThisExpression" ? [...way.keys, (sink as Sink).key][0] : undefined;
      return base.fields.some((each) => each.name === name) && !unsaved.has(name!) ? name : undefined;
    };
    const made = syntax.nodes.filter((node) => isMaker(node) && originsIn(base, cx).isLater(node));
    const field = made.flatMap((node) => sinksOf(node, syntax).map(fieldOf)).find(Boolean);
    if (field)
      cx.warn(input.base!, `No save holds the closures that \`${base.name}\` puts into \`${field}\`.`, {
        code,
        help: `derive ToMigrationState on \`${base.name}\`.`,
      });
  }
}
