// Package instances holds the methods that the engine of package framework
// runs, and a registry that builds them by name.
//
// A constructor takes a problem of package operator and settings whose zero
// value is a good default. If the problem lacks something that the method needs,
// the error says what, and wraps [ErrNotApplicable]. An instance holds scratch
// space, as its problem does, so it serves one run at a time; runs one after
// another give the same bits.
//
// Each constructor's comment derives the inclusion (16) and the error condition
// (17) of Gonçalves, Melo and Monteiro, "Improved pointwise iteration-complexity
// of a regularized ADMM and of a regularized non-Euclidean HPE framework"
// (2016). There z₋ is the point that a step starts from, z̃ its trial point, z₊
// its end and r its residual; d(a→b) is (dw)_a(b); and J is the resolvent of
// λ(B + μ(· − z₀)), which for μ = 0 is that of λB.
package instances
