/** The stabilisation diagram: a structure's poles recur as the order grows, while those that fit noise wander. */

import { mac, type Pole, polesOf } from "./mode.js";
import { realisations, type WeightedHankel } from "./subspace.js";

/** The customary limits within which a pole repeats one of the order before. */
const STABLE = { frequency: 0.01, damping: 0.01, mac: 0.95 };
/** A column needs stable poles at this share of the orders from its first one up, and at three of them. */
const LEAST_SHARE = 0.3;
/** With this few orders left, as in a short record, the share alone decides. */
const SHORT_DIAGRAM = 3;

export interface DiagramPole extends Pole {
  order: number;
  /** Whether the order before has a pole like it. */
  stable: boolean;
}

/** Stable poles that are one mode at different orders. */
export interface Column {
  /** The member with the median damping. */
  typical: Pole;
  members: DiagramPole[];
}

/**
 * Below 1 for poles that are alike in frequency, damping and shape. Well-damped poles are less sharp, and get
 * more room.
 */
function distance(a: Pole, b: Pole): number {
  const width = Math.min(a.damping, b.damping) / 2;
  return Math.max(
    Math.abs(a.omega / b.omega - 1) / Math.max(STABLE.frequency, width),
    Math.abs(a.damping - b.damping) / Math.max(STABLE.damping, width),
    (1 - mac(a, b)) / (1 - STABLE.mac),
  );
}

/** The poles of each order that `admits` lets in. */
export function stabilisationDiagram(
  hankel: WeightedHankel,
  orders: readonly number[],
  admits: (pole: Pole) => boolean,
): DiagramPole[] {
  const rows = realisations(hankel, orders).map((model) => polesOf(model).filter(admits));
  return rows.flatMap((poles, i) =>
    poles.map((pole) => ({
      ...pole,
      order: orders[i],
      stable: i > 0 && rows[i - 1].some((before) => distance(pole, before) < 1),
    })),
  );
}

/** Groups the stable poles, at most one of each order in a group, and returns the groups that persist. */
export function columnsOf(diagram: readonly DiagramPole[], orders: readonly number[]): Column[] {
  const groups: DiagramPole[][] = [];
  for (const order of orders) {
    const free = new Set(diagram.filter((pole) => pole.order === order && pole.stable));
    const pairs = [...free]
      .flatMap((pole) => groups.map((group) => ({ pole, group, gap: distance(pole, group[group.length - 1]) })))
      .filter(({ gap }) => gap < 1);
    for (const { pole, group } of pairs.sort((a, b) => a.gap - b.gap)) {
      if (group[group.length - 1].order < order && free.delete(pole)) group.push(pole);
    }
    for (const pole of free) groups.push([pole]);
  }
  return groups
    .filter(({ length, 0: first }) => {
      const room = orders.filter((order) => order >= first.order).length;
      return length >= Math.max(room > SHORT_DIAGRAM ? 3 : 1, LEAST_SHARE * room);
    })
    .map((members) => ({
      typical: members.toSorted((a, b) => a.damping - b.damping)[members.length >> 1],
      members,
    }));
}

/** The column that has a pole like this one. */
export function columnOf(pole: Pole, columns: readonly Column[]): Column | undefined {
  const gapTo = ({ members }: Column): number => Math.min(...members.map((member) => distance(pole, member)));
  return columns.filter((column) => gapTo(column) < 1).sort((a, b) => gapTo(a) - gapTo(b))[0];
}
