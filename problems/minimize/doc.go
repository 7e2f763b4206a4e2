// Package minimize solves
//
//	minimize Σᵢ fᵢ(Kᵢx),
//
// for any vector type, with each Kᵢ into a space of its own. It chooses the splitting, the
// method and the scaling of each term.
//
// An answer is solved if each term has a point yᵢ and a subgradient vᵢ there, its multiplier,
// such that, for the tolerance τ,
//
//	‖Kᵢx − yᵢ‖ ≤ τ‖Kᵢx‖,   ‖Σ Kᵢ*vᵢ‖ ≤ τ·max ‖Kᵢ*vᵢ‖,
//
// where the maximum leaves out the sets, and such that these errors change the objective by at
// most 10τ of the sum of its terms' sizes. The pairs come from the terms' own proxes and
// gradients, and their rounding counts against them. No test has units. A size that vanishes
// at the solution is replaced by √τ, or more where rounding needs it, times a natural one:
// ‖Kᵢ‖‖x‖ in the first test, and in the second ‖Kᵢ‖‖vᵢ‖ or the slope of the objective between
// x/2 and x.
package minimize
