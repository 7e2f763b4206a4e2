// Package verify tells whether a method, or a part of a problem, is right.
//
//   - [Prove] and [ProveConstructor] decide (16) and (17) for every problem with
//     given moduli, from the code of a method whose step is linear.
//   - [Method] and [TestMethod] are the conformance kit. They draw the problems
//     that a method accepts, run it under every schedule that it takes, and hold
//     each step to the paper's conditions and theorems. They call Prove too.
//   - [Run] and [RunADMM] hold one run, on a problem of yours, to the same theorems.
//   - [Bounds] has the theorems' bounds as plain functions.
//   - [Space], [Map], [Geometry], [Operator], [Function] and [Set] test the laws
//     of one part.
//
// A broken rule is a [*Failure]. Everything but TestMethod works in an ordinary
// program; nothing writes a file; and the same seed gives the same answer. Apart
// from Prove, a pass is evidence from sampled problems.
//
// Package [github.com/nehpe/nehpe/verify/generate] offers the kit's
// problems to property-based tests of your own.
//
// Theorems and equations are those of Gonçalves, Melo and Monteiro, "Improved
// pointwise iteration-complexity of a regularized ADMM and of a regularized
// non-Euclidean HPE framework" (2016).
package verify
