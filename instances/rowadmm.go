package instances

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances/internal/rowadmm"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// nearlyOne is the default θ of [RowDRADMM]: below 1, so that there is no η.
const nearlyOne = 0.99

// RowADMMSettings are the parameters of [RowDRADMM]. Their vectors are in coordinates.
type RowADMMSettings struct {
	// Penalty is the level around which the rows' penalties start. The default is 1.
	Penalty float64
	// Weights, if not nil, has a positive number for each row. A row's first penalty is
	// Penalty times its weight, over its squared length in D. A group takes its first row's.
	Weights []float64
	// Relaxation is θ, in (0, (1+√5)/2). The default is 0.99.
	Relaxation float64
	// Fixed keeps the penalties as they start.
	Fixed bool
	// Solve, if not nil, stands in for the factorization. It replaces r by the s with
	// (Q + shift·I + D*BD)s = r, to rounding, where Q is the Hessian of g and B is the
	// diagonal of the penalties. Every row then counts as having the length ‖D‖.
	Solve func(r []float64, shift float64, penalties []float64) error
}

type rowADMM[S, Y, X any] struct {
	promise[space.Triple[S, Y, X]]
	method *rowadmm.Method
	views  [4]tripleView[S, Y, X]
}

// RowDRADMM returns [DRADMM] with a penalty for each row of the constraint, for a quadratic g,
// an f with a prox, and a C that is a multiple of the identity in coordinates. The rows in one
// of f's Groups share a penalty, as all do if f has no DiagonalProx.
//
// It takes the steps (41)–(46) with β a diagonal matrix, which is DR-ADMM with β = 1 on the
// constraint scaled by √β. G is 0, and H is a small diagonal that keeps (42) definite.
//
// Between cycles, each penalty moves towards the ratio of its multiplier's movement to its
// row's: up where a limit binds, down where none does, and to the curvature where f is smooth.
// That happens boundedly often, and under [framework.Anderson], which is usually the fastest
// schedule, about as often as a factorization is repaid.
func RowDRADMM[S, Y, X any](p operator.Constrained[S, Y, X], settings RowADMMSettings) (_ framework.Instance[space.Triple[S, Y, X]], err error) {
	defer named("dradmm by rows", &err)
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	flat := rowadmm.Problem{Target: coordinates.Of(p.FirstMap.Range, p.Target), Roundoff: t.Space.Roundoff()}
	flat.Prox, flat.Groups = diagonalProx(&p.Second)
	flat.D = coordinates.Map(p.FirstMap.Domain, p.FirstMap.Range, p.FirstMap.Apply, p.FirstMap.Adjoint)
	c := coordinates.Map(p.SecondMap.Domain, p.SecondMap.Range, p.SecondMap.Apply, p.SecondMap.Adjoint)
	if err := completeRows(&flat, c, p.First.Quadratic); err != nil {
		return nil, err
	}
	switch own, analysed := p.FirstMap.Matrix.(shifted.Analysed); {
	case settings.Solve != nil:
		flat.Norm, err = linear.Norm(p.FirstMap)
	case analysed:
		flat.D, flat.System = matrix.FromSparse(own.Matrix), own.System
	default:
		flat.D, err = entriesOf(p.FirstMap)
	}
	if err != nil {
		return nil, err
	}
	m := new(rowADMM[S, Y, X])
	if m.method, err = newRowMethod(flat, settings); err != nil {
		return nil, err
	}
	for i := range m.views {
		m.views[i] = tripleView[S, Y, X]{coordinates.NewView(p.First.Space), coordinates.NewView(p.Second.Space), coordinates.NewView(p.FirstMap.Range)}
	}
	m.setting = framework.Setting[space.Triple[S, Y, X]]{
		Operator: t, Geometry: m.geometry(t.Space), Sigma: m.method.Sigma, Tau: m.method.Tau, Lambda: 1, Regularizes: true,
	}
	if !settings.Fixed {
		m.setting.Reset, m.setting.RetuneEvery = m.method.Reset, m.method.RetuneEvery()
		m.setting.Retune = func(from, to space.Triple[S, Y, X]) (bool, error) {
			return m.method.Retune(m.views[0].read(from), m.views[1].read(to)), nil
		}
	}
	return m, nil
}

// completeRows adds what C and the coefficients of g give.
func completeRows(p *rowadmm.Problem, c matrix.Map, quadratic func() convex.Coefficients) (err error) {
	const notMultiple = "SecondMap is not a multiple of the identity"
	switch {
	case quadratic == nil:
		return inapplicable("First is not quadratic")
	case p.Prox == nil:
		return inapplicable("Second has no prox")
	case c.Rows != c.Cols:
		return inapplicable(notMultiple)
	}
	if p.C = 1; c.Rows > 0 {
		probe, image := numeric.Probe(c.Cols), make([]float64, c.Rows)
		c.Mul(image, probe)
		largest := floats.MaxIdx(probe)
		p.C = image[largest] / probe[largest]
		if kernel.Combine(image, 1/p.C, image, -1, probe); !(kernel.MaxAbs(image) <= 16*p.Roundoff*kernel.MaxAbs(probe)) {
			return inapplicable(notMultiple)
		}
	}
	coefficients := quadratic()
	if coefficients.Hessian == nil || len(coefficients.Linear) != p.D.Cols {
		return errors.New("the coefficients of First do not fit its space")
	}
	p.Linear = coefficients.Linear
	p.Hessian, err = matrix.From(coefficients.Hessian)
	return err
}

func newRowMethod(p rowadmm.Problem, settings RowADMMSettings) (*rowadmm.Method, error) {
	own := rowadmm.Settings{
		Level: cmp.Or(settings.Penalty, 1), Weights: settings.Weights, Theta: cmp.Or(settings.Relaxation, nearlyOne), Solve: settings.Solve,
	}
	if own.Level <= 0 || !numeric.Finite(own.Level) {
		return nil, fmt.Errorf("the penalty β = %v is not positive and finite", own.Level)
	}
	if own.Weights != nil && len(own.Weights) != p.D.Rows {
		return nil, fmt.Errorf("there are %d weights for %d rows", len(own.Weights), p.D.Rows)
	}
	for i, weight := range own.Weights {
		if weight <= 0 || !numeric.Finite(weight) {
			return nil, fmt.Errorf("weight %d is %v, which is not positive and finite", i, weight)
		}
	}
	var err error
	if own.Sigma, own.Tau, err = admmConstants(own.Theta); err != nil {
		return nil, err
	}
	return rowadmm.New(p, own)
}

func entriesOf[V, W any](k linear.Map[V, W]) (matrix.Map, error) {
	entries, err := linear.Materialize(k)
	if err != nil {
		return matrix.Map{}, err
	}
	return matrix.From(entries)
}

// diagonalProx returns that of f on coordinates, in place, with its groups; or nil.
//
//go:noinline
func diagonalProx[V any](f *convex.Function[V]) (prox func(y, gamma []float64), groups []int) {
	each, whole, groups := f.DiagonalProx, f.Prox, f.Groups
	switch {
	case each == nil && whole == nil:
		return nil, nil
	case each == nil:
		each, groups = func(dst V, gamma []float64, x V) { whole(dst, gamma[0], x) }, make([]int, f.Space.Dim())
	}
	view := coordinates.NewView(f.Space)
	return func(y, gamma []float64) {
		if len(y) > 0 {
			v := view.Vector(y)
			each(v, gamma, v)
			view.Store(y, v)
		}
	}, groups
}

func (m *rowADMM[S, Y, X]) Step(out *framework.Step[space.Triple[S, Y, X]], in *framework.State[space.Triple[S, Y, X]]) error {
	v := &m.views
	step := rowadmm.Step{Point: v[0].read(in.Point), Trial: v[1].room(out.Trial), Next: v[2].room(out.Next), Mu: in.Mu, K: in.K, First: in.Step == 1}
	if in.Mu != 0 {
		step.Anchor = v[3].read(in.Anchor)
	}
	if err := m.method.Take(&step); err != nil {
		return fmt.Errorf("dradmm by rows: subproblem (42): %w", err)
	}
	v[1].write(out.Trial, step.Trial)
	v[2].write(out.Next, step.Next)
	out.Eta, out.InitialEta, out.Scale = step.Eta, step.InitialEta, step.Scale
	return nil
}

// geometry is w of (59). It follows the penalties.
//
//go:noinline
func (m *rowADMM[S, Y, X]) geometry(s space.Space[space.Triple[S, Y, X]]) bregman.Geometry[space.Triple[S, Y, X]] {
	type Z = space.Triple[S, Y, X]
	v, w := &m.views, &m.method.Metric
	return bregman.Geometry[Z]{
		Space: s, Convexity: 1, Smoothness: 1, Quadratic: true, Stiffness: w.Stiffness,
		Norm:     func(z Z) float64 { return w.Norm(v[0].read(z)) },
		DualNorm: func(z Z) float64 { return w.DualNorm(v[0].read(z)) },
		Size:     func(z Z) float64 { return w.Size(v[0].read(z)) },
		Distance: func(from, to Z) float64 { return w.Distance(v[0].read(from), v[1].read(to)) },
		Gradient: func(dst, from, to Z) {
			room := v[2].room(dst)
			w.Gradient(room, v[0].read(from), v[1].read(to))
			v[2].write(dst, room)
		},
		Measure: func(move *bregman.Move[Z]) bregman.Lengths {
			flat := bregman.Move[rowadmm.Triple]{Point: v[0].read(move.Point), Trial: v[1].read(move.Trial), Next: v[2].read(move.Next), Lambda: move.Lambda, Mu: move.Mu}
			if flat.Anchor = flat.Point; move.Mu != 0 {
				flat.Anchor = v[3].read(move.Anchor)
			}
			return w.Measure(&flat)
		},
	}
}

// A tripleView is a [coordinates.View] of each block.
type tripleView[S, Y, X any] struct {
	s *coordinates.View[S]
	y *coordinates.View[Y]
	x *coordinates.View[X]
}

func (v *tripleView[S, Y, X]) read(z space.Triple[S, Y, X]) rowadmm.Triple {
	return rowadmm.Triple{v.s.Read(z.First), v.y.Read(z.Second), v.x.Read(z.Third)}
}

func (v *tripleView[S, Y, X]) room(z space.Triple[S, Y, X]) rowadmm.Triple {
	return rowadmm.Triple{v.s.Room(z.First), v.y.Room(z.Second), v.x.Room(z.Third)}
}

func (v *tripleView[S, Y, X]) write(dst space.Triple[S, Y, X], z rowadmm.Triple) {
	v.s.Write(dst.First, z[0])
	v.y.Write(dst.Second, z[1])
	v.x.Write(dst.Third, z[2])
}
