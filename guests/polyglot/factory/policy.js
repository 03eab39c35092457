// The four ways to meet a large order: what each adds to a day's output, and what that costs.

import { parameter, rti } from "wasmfed";

export const POLICIES = /** @type {const} */ (["normal", "overtime", "subcontract", "expand"]);

/** @typedef {(typeof POLICIES)[number]} Policy */

/** What each source adds, as a share of the regular capacity. */
const SHARES = { overtime: 0.5, subcontract: 1.5, expand: 0.6 };
const PRICES = { overtime: "overtime_premium", subcontract: "subcontract_loss" };
const DAYS_TO_BUILD_A_LINE = 20;

/**
 * How many units can be started today, and what that costs beyond regular production.
 * @param {Policy} policy
 * @param {number} backlog
 * @param {number} daysInForce Since the policy was chosen.
 * @returns {{ units: number, extraCost: number }}
 */
export function planShift(policy, backlog, daysInForce) {
  const agents = rti.getFederatesOfType("agent").length;
  const regular = agents * parameter("capacity");
  let [extraUnits, extraCost] = [0, 0];
  if (policy === "overtime" || policy === "subcontract") {
    const excess = backlog - regular - parameter("limit");
    extraUnits = Math.floor(Math.max(0, Math.min(excess, SHARES[policy] * regular)));
    extraCost = extraUnits * parameter(PRICES[policy]);
  } else if (policy === "expand" && daysInForce === 0) {
    extraCost = agents * parameter("line_price");
  } else if (policy === "expand" && daysInForce >= DAYS_TO_BUILD_A_LINE) {
    extraUnits = SHARES.expand * regular;
    extraCost = agents * parameter("line_wages");
  }
  return { units: Math.trunc(regular + extraUnits), extraCost };
}
