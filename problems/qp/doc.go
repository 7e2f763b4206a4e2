// Package qp solves convex quadratic and linear programs, sparse or dense:
//
//	minimize ½xᵀPx + qᵀx + r   subject to   l ≤ Ax ≤ u   and bounds on x.
//
// [Solve] is one call, [Read] reads MPS, QPS and LP files, and a [Solver] solves
// again as the data change. The optimality conditions are posed as a
// monotone inclusion and solved by an instance of the framework, so the engine
// checks (17) at every step and the inclusion of the answer.
//
// A result is solved, with tolerance tol, only if on the caller's own data
//
//   - each row and bound is violated by at most tol·(1 + Σⱼ |aᵢⱼxⱼ|);
//   - ‖Px + q + Aᵀy‖∞ ≤ tol·(1 + the largest norm of the three terms), with the
//     bounds counted among the rows; and
//   - |primal − dual| ≤ tol·(1 + the larger of the two in size).
//
// Where every entry of P and q is below 1 in size, the largest takes the place
// of the 1 in the last two tests, unless it is 0. [Settings.AbsoluteTolerance] replaces
// all three. A result is infeasible or unbounded only with a ray that was checked
// on the same data.
package qp
