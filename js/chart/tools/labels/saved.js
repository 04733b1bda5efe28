import { pickRows } from "../scene.js";

/** @import { Follower } from "../saved/tools.js" */

/** @type {Follower} */
export const labels = ({ hues, mostDrawn, ...piece }, { table, view }) => {
  if (!table) return piece;
  const [origin, around] = [BigInt(table.origin), view.slice(-1, 2)];
  const near = [...table.ids.keys()].filter(
    (i) => around.fraction(table.x[2 * i], origin) <= 1 && around.fraction(table.x[2 * i + 1], origin) >= 0,
  );
  const rows = near.length <= mostDrawn ? near : [];
  return {
    ...piece,
    near: { ...pickRows(table, rows), hues: Uint8Array.from(rows, (i) => hues[i]) },
    view: rows === near ? [] : piece.view,
  };
};
