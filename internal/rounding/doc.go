// Package rounding measures the rounding errors that a step can have, from the terms
// of T and from the geometry, so that the author of a method need not state them.
//
// Rounding perturbs the points, so the allowance in (17) is on the square roots of its
// sides. With u the unit roundoff of the space,
//
//	√(2·left) ≤ √(2·right) + Factor·u·scale.
//
// On the engine's fast path, scale is the size of the points and of the regularizer's pull.
// But a step is computed from more than its points, so before the engine holds one to have
// broken (16) or (17) it measures the rest, for some twenty calls of each term:
//
//   - Each term of T at z₋, and its change under relative changes of z₋. This allows for
//     terms that cancel, and for the products inside a term.
//   - The noise in the second differences of each term and resolvent along a short line,
//     much as in Moré and Wild's estimate of computational noise. This allows for the
//     constants and the ill-conditioned solves that a term hides.
//   - The geometry's size and stiffness, block by block. This allows for a seminorm that
//     hides the size of the points.
//   - The size of the function values and subgradients, if ε is negative or shows that it
//     is a difference of them. The largest ε that (17) allows then takes its place, and
//     (16) must hold with that.
//
// A computed λₖ may fall short of λ by as much as moves z₊ within the allowance.
//
// A step no longer than the allowance passes whatever it does, and is not verified. A run
// is stalled after 100 such steps in a row, or when it has stopped gaining and its steps
// are within the measured rounding.
package rounding
