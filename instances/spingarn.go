package instances

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func init() {
	addBuiltIn(Method{
		Name: "spingarn", Summary: "method of partial inverses",
		Needs: "a composite problem; resolvents of C + A and of B; solves with I + K*K", Reference: "Spingarn (1983)",
		Schedules: []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson},
		Composite: preset(Spingarn[Vector, Vector], ProjectionSettings{Adaptive: true}),
	})
}

// Spingarn returns the method of partial inverses (Spingarn, 1983) for 0 ∈ A(x) + K*B(Kx), with
// C + A in the place of A. It resolves A × B, and projects on the graph of K and on its
// complement. With the z̃, e, S and D of [ProjectiveSplitting], that is
//
//	z₊ = z₋ − (D + S)⁻¹De,
//
// with λ = 1 in the metric (D − S)D⁻¹(D + S) = diag(I/s + tK*K, I/t + sKK*).
//
// So r = (D − S)e, which is in T(z̃): that is (16) with ε = 0. In the norm of D and its dual,
// 2·d(z₊→z̃) = ‖Se‖*² and 2·d(z₋→z̃) = ‖e‖² + ‖Se‖*², so (17) holds with σ = st‖K‖²/(1 + st‖K‖²).
// Directions converge fastest where st times their squared singular value is near 1. So by default
// st‖K‖² is 1 if K has a Gram or a CoGram, and otherwise 16, which leaves room below ‖K‖.
//
// A step solves one system with I + stK*K: in closed form if K has a Gram or a CoGram, or else by
// its GramSolve, or else by a factorization that is made once. A map with no Matrix and over 2²⁴
// entries is never stored, and takes conjugate gradients.
func Spingarn[V, W any](p operator.Composite[V, W], settings ProjectionSettings) (_ framework.Instance[space.Pair[V, W]], err error) {
	defer named("Spingarn", &err)
	coupling := 16.0
	if p.Map.Apply == nil || p.Map.Gram > 0 || p.Map.CoGram > 0 {
		coupling = 1
	}
	shared, err := newProjection(p, settings, coupling)
	if err != nil {
		return nil, err
	}
	pairs := shared.setting.Operator.Space
	m := &spingarn[V, W]{projection: shared, product: shared.steps.primal * shared.steps.dual}
	for i := range m.scratch {
		m.scratch[i] = pairs.New()
	}
	m.solve = gramSolver(m.k, 1/m.product, m.coupling/m.product)
	m.setting.Lambda, m.setting.Geometry = 1, m.geometry(m.graphSquare, m.gradient, 1+m.coupling)
	m.byDefinition = m.setting.Geometry.Completed().Measure
	m.setting.Geometry.Measure = m.measure
	return m, nil
}

type spingarn[V, W any] struct {
	*projection[V, W]
	product      float64         // st
	solve        func(x V) error // replaces x by (I/st + K*K)⁻¹x
	scratch      [4]space.Pair[V, W]
	byDefinition func(*bregman.Move[space.Pair[V, W]]) bregman.Lengths
}

func (m *spingarn[V, W]) Step(out *framework.Step[space.Pair[V, W]], in *framework.State[space.Pair[V, W]]) error {
	m.resolve(out.Trial, in.Point)
	// Eliminating d₂ = e₂ + tKd₁ from (D + S)d = De leaves (I + stK*K)d₁ = e₁ − sK*e₂.
	k, e, d := &m.k, m.e, out.Next
	k.Adjoint(d.First, e.Second)
	k.Domain.Combine(d.First, 1/m.product, e.First, -m.steps.primal/m.product, d.First)
	if err := m.solve(d.First); err != nil {
		return fmt.Errorf("instances: Spingarn: solving with I + stK*K: %w; projective splitting needs no solve", err)
	}
	k.Apply(d.Second, d.First)
	k.Range.Combine(d.Second, 1, e.Second, m.steps.dual, d.Second)
	m.setting.Operator.Space.Combine(out.Next, 1, in.Point, -1, d)
	return nil
}

// graphSquare returns 2w(z).
func (m *spingarn[V, W]) graphSquare(z space.Pair[V, W]) float64 {
	m.cross(m.scratch[0], z)
	return m.square(z) + m.dualSquare(m.scratch[0])
}

// gradient sets dst = ∇w(z).
func (m *spingarn[V, W]) gradient(dst, z space.Pair[V, W]) {
	s, t := m.steps.primal, m.steps.dual
	m.cross(m.scratch[0], z)
	m.cross(dst, m.scratch[0])
	m.k.Domain.Combine(dst.First, 1/s, z.First, t, dst.First)
	m.k.Range.Combine(dst.Second, 1/t, z.Second, s, dst.Second)
}

// measure applies S to two sides of the triangle, whose difference is the third.
func (m *spingarn[V, W]) measure(move *bregman.Move[space.Pair[V, W]]) bregman.Lengths {
	if move.Mu != 0 {
		return m.byDefinition(move)
	}
	pairs := m.setting.Operator.Space
	before, after, crossBefore, crossAfter := m.scratch[0], m.scratch[1], m.scratch[2], m.scratch[3]
	pairs.Combine(before, 1, move.Point, -1, move.Trial)
	pairs.Combine(after, 1, move.Next, -1, move.Trial)
	m.cross(crossBefore, before)
	m.cross(crossAfter, after)
	l := bregman.Lengths{
		Before: (m.square(before) + m.dualSquare(crossBefore)) / 2, After: (m.square(after) + m.dualSquare(crossAfter)) / 2,
		Size: m.setting.Geometry.Size(move.Point),
	}
	pairs.Combine(before, 1, move.Point, -1, move.Next)
	pairs.Combine(crossBefore, 1, crossBefore, -1, crossAfter)
	l.Residual = math.Sqrt(m.square(before)+m.dualSquare(crossBefore)) / move.Lambda
	l.Regularized = l.Residual
	return l
}

// gramSolver returns a function that replaces x by (shift·I + K*K)⁻¹x. square bounds ‖K‖².
//
//go:noinline
func gramSolver[V, W any](k linear.Map[V, W], shift, square float64) func(x V) error {
	s := k.Domain
	switch {
	case k.Gram > 0 || k.IsZero:
		return func(x V) error {
			s.Combine(x, 1/(shift+k.Gram), x, 0, x)
			return nil
		}
	case k.CoGram > 0: // by Woodbury's identity
		kx, back := k.Range.New(), s.New()
		return func(x V) error {
			k.Apply(kx, x)
			k.Adjoint(back, kx)
			s.Combine(x, 1/shift, x, -1/shift/(shift+k.CoGram), back)
			return nil
		}
	case k.GramSolve != nil:
		return func(x V) error {
			k.GramSolve(x, shift, x)
			return nil
		}
	}
	var solver *shifted.Solver // built by the first step, since a constructor is also a test of what applies
	solve := coordinates.Lift(s, func(x []float64) { solver.Solve(x, shift) })
	return func(x V) error {
		if solver == nil {
			m, err := storedIfSmall(k)
			if err != nil {
				return err
			}
			solver, _ = shifted.Normal(m, square)
		}
		solve(x, x)
		return solver.Factor(shift)
	}
}

// storedIfSmall returns k on coordinates, with its entries unless they are unknown and too many to find.
func storedIfSmall[V, W any](k linear.Map[V, W]) (matrix.Map, error) {
	const mostEntries = 1 << 24
	if k.Matrix == nil && float64(k.Domain.Dim())*float64(k.Range.Dim()) > mostEntries {
		return coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint), nil
	}
	entries, err := linear.Materialize(k)
	if err != nil {
		return matrix.Map{}, err
	}
	return matrix.From(entries)
}
