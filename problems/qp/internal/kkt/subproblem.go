package kkt

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Roundoff is the unit roundoff of a float64.
const Roundoff = 0x1p-53

// A Subproblem is that of a proximal step from a centre (x̄, ȳ), with an iterate:
//
//	Px + q + Kᵀy + ρ(x − x̄) = 0,   y ∈ N(w),   w = Kx − ρ(y − ȳ),
//
// where N is the normal cone of the limits. For ρ > 0 it has one solution, even if
// the program has none or many.
type Subproblem struct {
	*System
	Centre Pair
	// Z is the iterate.
	Z Pair
	// LeastSize is the size that a smaller iterate counts as having, for its rounding.
	LeastSize float64

	// Evaluate sets W = w, Px, and RHS.First, which is minus the residual of the first
	// equation. A method fills in RHS.Second, and solves for Step.
	W, Px     []float64
	RHS, Step Pair
}

// NewSubproblem returns one whose centre and iterate are 0. The caller sets Rho.
func NewSubproblem(s *System) *Subproblem {
	p := &Subproblem{System: s, LeastSize: 1}
	var products Pair
	s.Allocate(&p.Centre, &p.Z, &p.RHS, &p.Step, &products)
	p.Px, p.W = products.First, products.Second
	return p
}

// Evaluate brings W, Px and RHS.First up to date with the iterate.
func (p *Subproblem) Evaluate() {
	x, rhs, moved := p.Z.First, p.RHS.First, p.residual
	Combine(moved, p.Rho, p.Z, -p.Rho, p.Centre)
	p.MulBoth(Pair{First: rhs, Second: p.W}, p.Z)
	kernel.Combine(p.W, 1, p.W, -1, moved.Second)
	kernel.Combine(rhs, -1, rhs, -1, p.Q)
	if len(p.P.Value) > 0 {
		p.P.MulVec(p.Px, x)
		kernel.Combine(rhs, 1, rhs, -1, p.Px)
	}
	kernel.Combine(rhs, 1, rhs, -1, moved.First)
}

// Rounding returns the least residuals that can be told from 0 at the iterate, which
// must have been evaluated.
func (p *Subproblem) Rounding() Tolerance {
	norm := func(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }
	dual := p.LeastSize + norm(p.Z.Second) + norm(p.Q)
	if len(p.P.Value) > 0 { // The terms of Px may cancel.
		dual += max(norm(p.Px), p.Curving(p.Z.First))
	}
	return Tolerance{Dual: Roundoff * dual, Primal: Roundoff * (p.LeastSize + norm(p.Z.First) + norm(p.W[:p.M]))}
}
