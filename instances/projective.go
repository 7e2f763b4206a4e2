package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

func init() {
	addBuiltIn(Method{
		Name: "projective-splitting", Summary: "projection on a separating halfspace, for any step sizes",
		Needs: "a composite problem; resolvents of C + A and of B", Reference: "Eckstein and Svaiter (2008)",
		Schedules: []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson},
		Composite: preset(ProjectiveSplitting[Vector, Vector], ProjectionSettings{Adaptive: true}),
	})
}

// ProjectiveSplitting returns projective splitting (Eckstein and Svaiter, 2008) for
// 0 ∈ A(x) + K*B(Kx), with C + A in the place of A. [operator.CompositeSum] poses a sum of
// any number of terms in that form. From z₋ = (x₋, b₋), z̃ = (x, b) is
//
//	x = (I + sA)⁻¹(x₋ − sK*b₋),  b = (I + tB⁻¹)⁻¹(b₋ + tKx₋).
//
// Let S(x, b) = (K*b, −Kx), D = diag(1/s, 1/t) and e = z₋ − z̃. The two resolvents say that
// v = (D − S)e is in T(z̃). In w(z) = ⟨Dz, z⟩/2,
//
//	z₊ = z₋ − λₖD⁻¹v,  with λₖ = ⟨e, v⟩/‖v‖*²,
//
// is the projection of z₋ on the halfspace ⟨z − z̃, v⟩ ≤ 0, which holds every solution.
//
// So r = v, which is (16) with ε = 0. As S is skew, λₖ = ‖e‖²/(‖e‖² + ‖Se‖*²), which is at least
// λ = 1/(1 + st‖K‖²). And ‖z̃ − z₊‖² = (1 − λₖ)‖e‖², so (17) holds with σ = 1 − λ. By default
// st‖K‖² = 1.
func ProjectiveSplitting[V, W any](p operator.Composite[V, W], settings ProjectionSettings) (_ framework.Instance[space.Pair[V, W]], err error) {
	defer named("projective splitting", &err)
	shared, err := newProjection(p, settings, 1)
	if err != nil {
		return nil, err
	}
	m := &projective[V, W]{shared, fused.For[V](shared.k.Domain), fused.For[W](shared.k.Range)}
	m.setting.Lambda, m.setting.Geometry = 1/(1+m.coupling), m.geometry(m.square, m.gradient, 1)
	m.setting.Geometry.Measure = m.measure
	return m, nil
}

type projective[V, W any] struct {
	*projection[V, W]
	primalTriangle fused.Triangle[V]
	dualTriangle   fused.Triangle[W]
}

func (m *projective[V, W]) Step(out *framework.Step[space.Pair[V, W]], in *framework.State[space.Pair[V, W]]) error {
	m.resolve(out.Trial, in.Point)
	move := out.Next
	m.cross(move, m.e)
	// The least λ serves too, and is left if e is 0, or its square is out of range.
	if lambda := 1 / (1 + m.dualSquare(move)/m.square(m.e)); lambda > out.Lambda {
		out.Lambda = lambda
	}
	m.k.Domain.Combine(move.First, 1, m.e.First, -m.steps.primal, move.First)
	m.k.Range.Combine(move.Second, 1, m.e.Second, m.steps.dual, move.Second)
	m.setting.Operator.Space.Combine(out.Next, 1, in.Point, -out.Lambda, move)
	return nil
}

// gradient sets dst = Dz.
func (m *projective[V, W]) gradient(dst, z space.Pair[V, W]) {
	m.k.Domain.Combine(dst.First, 1/m.steps.primal, z.First, 0, z.First)
	m.k.Range.Combine(dst.Second, 1/m.steps.dual, z.Second, 0, z.Second)
}

func (m *projective[V, W]) measure(move *bregman.Move[space.Pair[V, W]]) (l bregman.Lengths) {
	s, t, pull := m.steps.primal, m.steps.dual, move.Lambda*move.Mu
	primal, primalSize := m.primalTriangle(move.Point.First, move.Trial.First, move.Next.First, move.Anchor.First, pull)
	dual, dualSize := m.dualTriangle(move.Point.Second, move.Trial.Second, move.Next.Second, move.Anchor.Second, pull)
	sides := fused.Add(fused.Scale(1/s, primal), fused.Scale(1/t, dual))
	l.Before, l.After, l.Regularized, l.Residual, l.Size = fused.Lengths(sides, primalSize/s+dualSize/t, move.Lambda)
	return l
}
