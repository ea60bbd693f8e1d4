/** The kernels in TypeScript, for machines without a C compiler. */
import { packedLength, storedWords, type Kernels } from "../contract/api.js";
import {
  DIRECTIONS,
  PACK_FORMS,
  PRODUCT_FORMS,
  PROFILES,
  REFLECTION_FORMS,
  SOLVE_FORMS,
  TRANSPOSITIONS,
} from "../contract/forms.js";
import { STEP_FIELDS } from "../contract/steps.js";
import { Boundary } from "./boundary.js";
import { cholesky, lu } from "./eliminations.js";
import { extendAdd } from "./extend-add.js";
import { packFront, storedAt } from "./fronts.js";
import { addProduct, scale, solveLower, solveUpper } from "./products.js";
import { radial } from "./radial.js";
import { applyQ, pivotedQr, qr } from "./reflections.js";
import { Sweep } from "./sweep.js";
import { delayingLu, ldl, subtractLdl } from "./threshold.js";
import { address, swapRows, transposed, viewOf } from "./view.js";

export function bindTwins(words: Float64Array): Kernels {
  const boundary = (kernel: keyof Kernels): Boundary => new Boundary(kernel, words.length);

  return {
    name: "typescript",

    gemm(form, alpha, a, b, beta, c) {
      const check = boundary("gemm");
      check.form("form", form, PRODUCT_FORMS);
      check.block("a", a);
      check.block("b", b);
      check.block("c", c);
      const left = viewOf(a, form[0] === "T");
      const right = viewOf(b, form[1] === "T");
      check.shape("b", right.rows === left.columns);
      check.shape("c", c.rows === left.rows && c.columns === right.columns);
      scale(words, viewOf(c), beta, false);
      addProduct(words, alpha, left, right, viewOf(c));
    },

    syrk(form, alpha, a, beta, c) {
      const check = boundary("syrk");
      check.form("form", form, TRANSPOSITIONS);
      check.block("a", a);
      check.block("c", c);
      const left = viewOf(a, form === "T");
      check.shape("c", c.rows === left.rows && c.columns === left.rows);
      scale(words, viewOf(c), beta, true);
      addProduct(words, alpha, left, transposed(left), viewOf(c), true);
    },

    trsm(form, t, b) {
      const check = boundary("trsm");
      check.form("form", form, SOLVE_FORMS);
      check.block("t", t);
      check.block("b", b);
      // A solve from the right is the transpose of one from the left.
      const right = form[0] === "R";
      const transpose = (form[2] === "T") !== right;
      const unknowns = viewOf(b, right);
      check.shape("t", t.rows === t.columns);
      check.shape("b", unknowns.rows === t.rows);
      const solve = (form[1] === "U") !== transpose ? solveUpper : solveLower;
      solve(words, viewOf(t, transpose), unknowns, form[3] === "U");
    },

    potrf(a, count, tiny) {
      const check = boundary("potrf");
      check.block("a", a);
      check.shape("a", a.rows === a.columns);
      check.count("count", count, a.rows);
      check.require(tiny >= 0, "tiny", "is negative or not a number");
      return cholesky(words, viewOf(a), count, tiny);
    },

    getrf(a, count, candidates, pivotsAt, tiny) {
      const check = boundary("getrf");
      check.block("a", a);
      check.count("count", count, Math.min(a.rows, a.columns));
      check.count("candidates", candidates, a.rows);
      check.require(candidates >= count, "candidates", "are fewer than count");
      check.span("pivotsAt", pivotsAt, count);
      check.require(tiny >= 0, "tiny", "is negative or not a number");
      return lu(words, viewOf(a), count, { candidates, pivotsAt, tiny });
    },

    getrfDelaying(a, firstRow, candidates, pivotsAt, rule) {
      const check = boundary("getrfDelaying");
      check.block("a", a);
      check.count("firstRow", firstRow, a.rows);
      check.count("candidates", candidates, a.rows - firstRow);
      check.require(candidates >= a.columns, "candidates", "are fewer than the columns");
      check.span("pivotsAt", pivotsAt, a.columns);
      check.threshold(rule, a.columns);
      return delayingLu(words, viewOf(a), { firstRow, candidates, pivotsAt }, rule);
    },

    sytrf(a, diagonalAt, rule) {
      const check = boundary("sytrf");
      check.block("a", a);
      check.shape("a", a.rows >= a.columns);
      check.span("diagonalAt", diagonalAt, 2 * a.columns);
      check.threshold(rule, a.columns);
      return ldl(words, viewOf(a), diagonalAt, rule);
    },

    syrkd(l, diagonalAt, c) {
      const check = boundary("syrkd");
      check.block("l", l);
      check.span("diagonalAt", diagonalAt, 2 * l.columns);
      check.block("c", c);
      check.shape("c", c.rows === l.rows && c.columns <= c.rows);
      subtractLdl(words, viewOf(l), diagonalAt, viewOf(c));
    },

    laswp(a, pivotsAt, count) {
      const check = boundary("laswp");
      check.block("a", a);
      check.count("count", count, a.rows);
      check.span("pivotsAt", pivotsAt, count);
      const pivots = words.slice(pivotsAt, pivotsAt + count);
      check.pivots("pivotsAt", pivots, a.rows);
      pivots.forEach((other, row) => swapRows(words, viewOf(a), row, other));
    },

    geqrf(a, tauAt) {
      const check = boundary("geqrf");
      check.block("a", a);
      check.span("tauAt", tauAt, Math.min(a.rows, a.columns));
      qr(words, viewOf(a), tauAt);
    },

    geqp3(a, tauAt, orderAt, threshold) {
      const check = boundary("geqp3");
      check.block("a", a);
      check.span("tauAt", tauAt, Math.min(a.rows, a.columns));
      check.span("orderAt", orderAt, a.columns);
      check.require(threshold >= -Infinity, "threshold", "is not a number");
      return pivotedQr(words, viewOf(a), tauAt, orderAt, threshold);
    },

    ormqr(form, reflectors, tauAt, c) {
      const check = boundary("ormqr");
      check.form("form", form, REFLECTION_FORMS);
      check.block("reflectors", reflectors);
      check.shape("reflectors", reflectors.columns <= reflectors.rows);
      check.span("tauAt", tauAt, reflectors.columns);
      check.block("c", c);
      const right = form[0] === "R";
      const reflected = viewOf(c, right);
      check.shape("c", reflected.rows === reflectors.rows);
      applyQ(words, viewOf(reflectors), tauAt, reflected, (form[1] === "T") !== right);
    },

    fill(a, value) {
      boundary("fill").block("a", a);
      for (let j = 0, at = a.at; j < a.columns; j++, at += a.stride) words.fill(value, at, at + a.rows);
    },

    copy(form, from, to) {
      const check = boundary("copy");
      check.form("form", form, TRANSPOSITIONS);
      check.block("from", from);
      check.block("to", to);
      const source = viewOf(from, form === "T");
      check.shape("to", to.rows === source.rows && to.columns === source.columns);
      for (let j = 0; j < to.columns; j++) {
        for (let i = 0; i < to.rows; i++) words[to.at + i + j * to.stride] = words[address(source, i, j)];
      }
    },

    extendAdd(source, target, placement) {
      extendAdd(words, boundary("extendAdd"), source, target, placement);
    },

    pack(form, triangle, border, to, isSingle = false) {
      const check = boundary("pack");
      check.form("form", form, PACK_FORMS);
      check.block("triangle", triangle);
      check.block("border", border);
      const below = viewOf(border, form === "upper");
      check.shape("triangle", triangle.rows === triangle.columns);
      check.shape("border", below.rows === 0 || below.columns === triangle.rows);
      const length = packedLength(triangle.rows, below.rows);
      check.span("to", to, storedWords(isSingle, length));
      if (length === 0) return;
      const packed = storedAt(words, to, length, isSingle);
      packFront(words, viewOf(triangle, form === "upper"), below, form === "unitLower", packed);
    },

    narrow(fromAt, count, toAt) {
      const check = boundary("narrow");
      check.count("count", count);
      check.span("fromAt", fromAt, count);
      check.span("toAt", toAt, storedWords(true, count));
      if (count > 0) storedAt(words, toAt, count, true).set(words.subarray(fromAt, fromAt + count));
    },

    sweep(direction, stepsAt, count, x) {
      const check = boundary("sweep");
      check.form("direction", direction, DIRECTIONS);
      check.count("count", count);
      check.span("stepsAt", stepsAt, (count * STEP_FIELDS) / 2);
      check.block("x", x);
      if (count > 0) new Sweep(words, check, direction === "forward", stepsAt, x).run(count);
    },

    radial(f, targets, sources, to) {
      const check = boundary("radial");
      check.form("profile", f.profile, PROFILES);
      check.block("targets", targets);
      check.block("sources", sources);
      check.block("to", to);
      check.shape("sources", sources.columns === targets.columns);
      check.shape("to", to.rows === targets.rows && to.columns === sources.rows);
      radial(words, f, targets, sources, to);
    },
  };
}
