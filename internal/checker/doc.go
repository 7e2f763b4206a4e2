// Package checker decides whether v ∈ T^[ε](z), on coordinates. Package enlargement
// exports it, and the engine also asks it what slack a proof used.
//
// # Rules
//
// It bounds the least ε for which the claim holds. An upper bound can prove the claim and
// a lower bound can refute it. What T can do decides which rules apply:
//
//   - T evaluates, and v = T(z): the least ε is 0.
//   - T is affine, with S the symmetric part of its matrix and d = v − T(z): it is
//     ¼·dᵀS⁺d for d in the range of S, and otherwise there is none.
//   - T is μ-strongly monotone, and evaluates: at most ‖v − T(z)‖²/(4μ).
//   - T is β-cocoercive, and v = T(p): at most ‖z − p‖²/(4β).
//   - T = ∂f, with a conjugate: at most f(z) + f*(v) − ⟨v, z⟩, and equal to that for norms
//     and normal cones.
//   - T = ∂f, and v ∈ ∂f(p): at most f(z) − f(p) − ⟨v, z − p⟩, and at most ⟨w − v, z − p⟩
//     for a w ∈ ∂f(z) from the gradient or the prox.
//   - T has a resolvent J: at least ‖z − J(z + tv)‖²/t at every step t, which decides ε = 0.
//   - T has a Rule of its own: within the bounds that it returns.
//   - A sum: at most the total over any split of v. A skew term takes its value, and adds
//     nothing.
//   - A product: the total over the blocks.
//   - A scaled or shifted T, an inverse or a partial inverse: that of the corresponding
//     claim about the original.
//   - The Yosida approximation of A: at most that of v ∈ A^[ε](z − λv).
//   - Any T: at least the worst breach of (4) among the pairs that a search finds.
//
// The points p come from the claim's hint. Where none serves and a convergent step is
// known, the checker iterates toward one. The search takes forward-backward steps of many
// sizes, and then climbs from the best pair by seeded random moves.
//
// The proof of a method's step typically costs two evaluations of each single-valued term,
// and a Fenchel gap or a resolvent of each other term. An affine operator is never
// resolved, so its cached factorization stays as it is.
//
// The checker trusts an operator's definition. It notices a prox that leaves its function's
// domain, or that contradicts the function's values along the ray through z, but not every
// wrong prox.
//
// # Rounding
//
// No tolerance is absolute, above underflow. With u the unit roundoff and n the dimension,
// in each block of a product z and v may be off by (8 + √n)·u times their size there, plus
// the claim's own rounding. Call these slacks δz and δv.
//
//   - δz reaches v through each term's slope, and through a coupling block by block.
//   - ε may be off by δz·‖v‖ for each term with its own part of v; under the affine and
//     strongly monotone rules, by (8 + √n)·u·‖z‖·‖v‖ only.
//   - A resolvent that works with data far larger than its argument errs by more. That
//     error is measured by resolving a pair twice. A proof may use it up to √u of the
//     argument's size, or in float64 beyond that if it does not grow with the argument.
//   - The rounding of function values counts for a claim only if it is under 1/64 of the
//     gap or of the order above, so that a large constant in f cannot drown a gap. The
//     exception is a gap that is 0 up to that rounding, where the resolvent finds no
//     breach above √u of it.
//   - A refutation must survive four times δz and δv, twice the allowance on ε, and the
//     error that the resolvent is seen to make.
//
// Where the graph curves, the least ε is quadratic in the error of v, so the allowance
// on ε can leave a relative error of about √u in v. A [Strict] proof has none.
//
// # The slack of a certificate
//
// The allowance of a step rests on numbers that an author supplies: λ, Scale and the
// moduli. So the engine counts a proof with the [Slack] that it used, and a run is solved
// only if
//
//   - the residual and the slacks in r̃ and z̃ are together within the tolerance, and ε and
//     its slack within theirs;
//   - the slack in z̃, of which 256 roundoffs are free, is otherwise below √u of the size
//     of z̃ and z₀; and
//   - the slack in ε is at most ε, since on a steep graph a little ε hides a large residual.
//     Where no proof can do with less, its square root counts against the tolerance.
//
// If the slack is too large, the engine asks for a [Strict] proof, which rests on measured
// slopes and stiffness in place of the author's numbers.
//
// # Tests
//
// The tests of package enlargement compare the verdicts with a brute-force evaluation of (4)
// in dimensions 1 and 2, and audit every registered method in both float widths. Their flag
// -effort multiplies the number of cases.
package checker
