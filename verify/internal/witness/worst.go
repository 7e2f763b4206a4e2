package witness

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

// A Suspicion is a Claim ≥ 0 that was not proved, in a window that begins at a cycle's first step.
type Suspicion struct {
	*tape.Window
	// Scale gives the size of the claim, or is the zero Form.
	Claim, Scale gram.Form
	Units        gram.Units
	// OfGeometry says that the claim is about w, and not about a step.
	OfGeometry bool
}

// confirmedBy tells the violation that is sought from a failure of the problem's own numbers.
func (s Suspicion) confirmedBy(v *framework.Violation) bool {
	return v.Condition == framework.RelativeError || v.Condition == framework.Inclusion || v.Condition == framework.Nonnegative ||
		v.Condition == framework.Laws && s.OfGeometry
}

// An objective says how badly a claim can fail once the matrices are chosen. The vectors of the
// window are then linear in the start and the offsets, so the worst of those is an eigenvector.
// A placement has the two coordinates of each free vector, in its unit.
type objective struct {
	Suspicion
	// The claim fails where left exceeds right. They are matrices on placements.
	left, right *mat.Dense
}

func newObjective(s Suspicion) *objective {
	w, claim, scale := s.Window, s.Claim, s.Scale
	// For a quadratic, the trapezoid rule gives a function's values from its gradients.
	for _, pair := range w.Pairs {
		if kind := w.Terms[pair.Slot].Kind; kind == pattern.Subdifferential || kind == pattern.Gradient {
			first := firstPair(w, pair.Slot)
			claim = claim.Plus(claim.Numbers.At(pair.Level)/2, gram.Inner(pair.Value.Plus(1, first.Value), pair.Point.Minus(first.Point)))
		}
	}
	if len(scale.Products) == 0 {
		for _, p := range claim.Products {
			balance := s.Units.Vector(p.Right).Size() / s.Units.Vector(p.Left).Size()
			scale = scale.Plus(math.Abs(p.Weight)*balance, gram.Square(p.Left)).Plus(math.Abs(p.Weight)/balance, gram.Square(p.Right))
		}
	}
	n := len(w.Free)
	inPlane := func(f gram.Form) *mat.Dense {
		var m mat.Dense
		m.Kronecker(mat.NewDense(n, n, s.Units.Form(gram.Form{Products: f.Products}).Matrix(n)), mat.NewDiagDense(2, []float64{1, 1}))
		return &m
	}
	o := &objective{s, inPlane(scale.Plus(-1, claim)), inPlane(scale)}
	// A little of the placement's size rules out those that the claim does not see.
	ridge := 1e-7 * mat.Norm(o.right, math.Inf(1))
	for i := range 2 * n {
		o.right.Set(i, i, o.right.At(i, i)+ridge)
	}
	return o
}

func firstPair(w *tape.Window, slot pattern.Slot) (first tape.Pair) {
	for _, pair := range w.Pairs {
		if pair.Slot == slot {
			return pair
		}
	}
	return first
}

// placements returns an orthonormal basis, by columns, of those on which the terms have these
// matrices and the run starts at its anchor.
func (o *objective) placements(matrices *[pattern.Slots]matrix) *mat.Dense {
	var span gram.Span
	n := 2 * len(o.Free)
	// require asks for a·x + b·y = 0.
	require := func(a matrix, x gram.Vector, b matrix, y gram.Vector) {
		x, y = o.Units.Vector(x), o.Units.Vector(y)
		for row := range a {
			constraint := make(gram.Vector, n)
			for i := range constraint {
				constraint[i] = a[row][i%2]*x.At(i/2) + b[row][i%2]*y.At(i/2)
			}
			span.Include(constraint)
		}
	}
	minus := matrix{}.shifted(-1)
	for i, anchor := range o.Anchor {
		if o.Mu > 0 {
			require(minus, anchor.Minus(o.Start[i]), matrix{}, nil)
		}
	}
	for _, pair := range o.Pairs {
		switch m, term, first := matrices[pair.Slot], o.Terms[pair.Slot], firstPair(o.Window, pair.Slot); {
		case term.Kind == pattern.Cone:
			require(m.shifted(-1), pair.Point.Minus(first.Point), m, pair.Value) // each row has one of the two
		case !term.IsLinear():
			require(m, pair.Point.Minus(first.Point), minus, pair.Value.Minus(first.Value))
		case pair.Adjoint:
			require(m.transposed(), pair.Point, minus, pair.Value)
		default:
			require(m, pair.Point, minus, pair.Value)
		}
	}
	constraints := len(span.Orthonormal)
	for i := range n {
		span.Include(gram.Unit(i))
	}
	if len(span.Orthonormal) <= constraints || len(span.Orthonormal) > n { // the second only with a NaN
		return nil
	}
	basis := mat.NewDense(n, len(span.Orthonormal)-constraints, nil)
	for j, q := range span.Orthonormal[constraints:] {
		for i, c := range q {
			basis.Set(i, j, c)
		}
	}
	return basis
}

// worst returns the largest ratio of left to right, and if asked a placement that has it.
func (o *objective) worst(matrices *[pattern.Slots]matrix, place bool) (ratio float64, placement []float64) {
	basis := o.placements(matrices)
	if basis == nil {
		return 0, nil
	}
	restrict := func(m *mat.Dense, to mat.Matrix) *mat.SymDense {
		var half, whole mat.Dense
		half.Mul(m, to)
		whole.Mul(to.T(), &half)
		return mat.NewSymDense(whole.RawMatrix().Rows, whole.RawMatrix().Data)
	}
	var factor mat.Cholesky
	var inverse mat.TriDense
	if !factor.Factorize(restrict(o.right, basis)) || inverse.InverseTri(factor.RawU()) != nil {
		return 0, nil
	}
	var whitened, vectors mat.Dense
	var eigen mat.EigenSym
	if whitened.Mul(basis, &inverse); !eigen.Factorize(restrict(o.left, &whitened), place) {
		return 0, nil
	}
	values := eigen.RawValues()
	if !place {
		return values[len(values)-1], nil
	}
	var best mat.VecDense
	eigen.VectorsTo(&vectors)
	best.MulVec(&whitened, vectors.ColView(len(values)-1))
	return values[len(values)-1], best.RawVector().Data
}

// problem returns the worst one with these matrices.
func (o *objective) problem(matrices [pattern.Slots]matrix) Problem {
	p := Problem{Case: o.Case, Steps: o.K, matrices: matrices}
	_, placement := o.worst(&matrices, true)
	unit := gram.Vector(placement).Size() * o.Units.Vector(o.Start[0]).Size()
	place := func(v gram.Vector) (z vector) {
		v = o.Units.Vector(v)
		for i, c := range placement {
			z[i%2] += v.At(i/2) * c / unit
		}
		return z
	}
	for i, part := range o.Start {
		p.start[i] = place(part)
	}
	p.target = place(o.Constant)
	for slot := range pattern.Map {
		first, m := firstPair(o.Window, slot), matrices[slot]
		switch at, value := place(first.Point), place(first.Value); o.Terms[slot].Kind {
		case pattern.Cone:
			p.offsets[slot] = at
		case pattern.Affine:
			p.offsets[slot] = p.target
		default:
			p.offsets[slot] = vector{value[0] - m[0][0]*at[0] - m[0][1]*at[1], value[1] - m[1][0]*at[0] - m[1][1]*at[1]}
		}
	}
	return p
}
