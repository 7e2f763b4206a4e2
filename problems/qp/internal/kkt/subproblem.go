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

	// Evaluate sets W = w, Px, and RHS.First, which is minus the residual of the first
	// equation. A method fills in RHS.Second, and solves for Step.
	W, Px     []float64
	RHS, Step Pair
}

// NewSubproblem returns one whose centre and iterate are 0. The caller sets Rho.
func NewSubproblem(s *System) *Subproblem {
	p := &Subproblem{System: s}
	var products Pair
	s.Allocate(&p.Centre, &p.Z, &p.RHS, &p.Step, &products)
	p.Px, p.W = products.First, products.Second
	return p
}

// Evaluate brings W, Px and RHS.First up to date with the iterate.
func (p *Subproblem) Evaluate() {
	x, y, q, rho := p.Z.First, p.Z.Second, p.Q, p.Rho
	p.MulK(p.W, x)
	for i, yi := range y {
		p.W[i] -= rho * (yi - p.Centre.Second[i])
	}
	rhs := p.RHS.First
	p.MulKTrans(rhs, y)
	p.P.MulVec(p.Px, x)
	for j, xj := range x {
		rhs[j] = -(rhs[j] + p.Px[j] + q[j] + rho*(xj-p.Centre.First[j]))
	}
}

// Rounding returns the least residuals that can be told from 0 at the iterate, which
// must have been evaluated.
func (p *Subproblem) Rounding() Tolerance {
	norm := func(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }
	return Tolerance{Dual: Roundoff * (1 + norm(p.Z.Second) + norm(p.Px)), Primal: Roundoff * (1 + norm(p.Z.First))}
}

// TakeStep solves the factored system for RHS, and adds the whole step to the iterate.
func (p *Subproblem) TakeStep(tolerance Tolerance) {
	p.Solve(p.Step, p.RHS, tolerance)
	Combine(p.Z, 1, p.Z, 1, p.Step)
}

// DistanceFrom returns the distance of the iterate from z. It overwrites Step.
func (p *Subproblem) DistanceFrom(z Pair) float64 {
	Combine(p.Step, 1, p.Z, -1, z)
	return Norm(p.Step)
}
