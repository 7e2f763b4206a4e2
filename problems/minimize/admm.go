package minimize

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space/linear"
)

const (
	// These are the sizes of the largest matrix that is found by applying its map, and of the largest
	// dense one that is copied.
	mostProbed, mostCopied = 1 << 22, 1 << 25
	// A factorization is cheap if typicalFactors of them and typicalSolves take less time than
	// rivalSteps of a method that only multiplies, or than trivialWork in all.
	typicalFactors, typicalSolves, rivalSteps, trivialWork = 15, 300, 5000, 1e9
	// mostFactorEntries keeps a factor within about a gigabyte.
	mostFactorEntries = 1 << 27
)

// A graphForm poses the sum as (39): the quadratics of x, plus the stack of the other terms,
// subject to Kx − y = 0.
type graphForm struct {
	*stack
	quadratics []*term
	g          function
	k          job.Map
	// solve is nil if the system is to be factored.
	solve func(r vector, shift float64, penalties vector) error
}

// errCostly says that the linear system of DR-ADMM has no cheap solver.
var errCostly = errors.New("the linear system is too costly")

// newGraphForm returns errCostly where DR-ADMM is not the best choice, unless it must serve.
func (p *problem) newGraphForm(mustServe bool) (*graphForm, error) {
	g := new(graphForm)
	var rows []*term
	for _, t := range p.terms {
		switch {
		case p.absorbs(t):
			g.quadratics = append(g.quadratics, t)
		case t.f.Prox == nil && mustServe:
			return nil, fmt.Errorf("term %d has no Prox, and is not a quadratic of x: %w", t.number, job.ErrNotApplicable)
		// A large quadratic with no conjugate has no matrix, and its prox is an iteration.
		case t.f.Prox == nil, !mustServe && t.quadratic() && !p.cheapConjugate(t) && t.f.Conjugate == nil:
			return nil, errCostly
		case p.n > smallOrder && t.isotropic() && t.k.GramSolve != nil && t.k.Gram == 0:
			rows = append(rows, p.folded(t))
		default:
			rows = append(rows, t)
		}
	}
	g.stack = p.stack(rows)
	g.k, g.g = g.linearMap(), p.smoothSum(g.quadratics)
	hessian, err := g.addCoefficients()
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(rows, tooLargeToStack) {
		entries, err := g.entries()
		if err != nil {
			return nil, err
		}
		system, err := shifted.NewRows(hessian, matrix.FromSparse(entries), shifted.Analysis{Limits: sparse.Limits{Entries: mostFactorEntries}})
		if err == nil { // or else the factor is too large
			if g.k.Matrix = (shifted.Analysed{Matrix: entries, System: system}); p.n <= smallOrder || cheapToFactor(system, hessian, entries) {
				return g, nil
			}
		}
	}
	if g.solve = g.gramSolver(); g.solve == nil && !mustServe {
		return nil, errCostly
	}
	return g, nil
}

func tooLargeToStack(t *term) bool {
	switch size := t.dimensions[0] * t.dimensions[1]; {
	case t.direct() || t.k.IsZero:
		return false
	case t.k.Matrix == nil:
		return size > mostProbed
	default:
		return size > mostCopied && !job.IsSparse(t.k.Matrix)
	}
}

// addCoefficients makes g a quadratic, and returns its Hessian.
func (g *graphForm) addCoefficients() (hessian matrix.Map, err error) {
	var entries []sparse.Entry
	slope := make(vector, g.n)
	for _, t := range g.quadratics {
		c := t.f.Quadratic()
		if hessian, err = matrix.From(c.Hessian); err != nil {
			return hessian, t.failure("its Hessian", err)
		}
		hessian.Visit(func(i, j int, value float64) {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: g.cost * value})
		})
		kernel.Combine(slope, 1, slope, g.cost, c.Linear)
	}
	sum, err := sparse.FromEntries(g.n, g.n, entries)
	if err != nil {
		return hessian, err
	}
	g.g.Quadratic = func() convex.Coefficients { return convex.Coefficients{Hessian: sum, Linear: slope} }
	return matrix.FromSparse(sum), nil
}

func cheapToFactor(system *shifted.Rows, hessian matrix.Map, k *sparse.Matrix) bool {
	const passes = 10 // of a step, for each coordinate
	factor, solve := system.Work()
	step := float64(len(k.Value) + len(hessian.Sparse.Value) + passes*(k.Rows+k.Cols))
	return typicalFactors*factor+typicalSolves*solve <= max(rivalSteps*step, trivialWork)
}

// gramSolver returns a solver of the system if that is a multiple of I plus at most one K*K
// with a GramSolve, or else nil. Each term must then have one penalty.
func (g *graphForm) gramSolver() func(r vector, shift float64, penalties vector) error {
	var curvature float64
	for _, t := range g.quadratics {
		if curvature += g.cost * t.f.Lipschitz; !t.isotropic() {
			return nil
		}
	}
	var structured *block
	for i := range g.blocks {
		if b := &g.blocks[i]; !b.direct() && b.k.Gram == 0 && !b.k.IsZero && b.rows() > 0 {
			if structured != nil || b.k.GramSolve == nil {
				return nil
			}
			structured = b
		}
	}
	return func(r vector, shift float64, penalties vector) error {
		shift += curvature
		for i := range g.blocks {
			switch b := &g.blocks[i]; {
			case b.direct():
				shift += penalties[b.from]
			case b.k.Gram > 0:
				shift += penalties[b.from] * b.weight * b.weight * b.k.Gram
			}
		}
		if structured == nil {
			scale(r, 1/shift, r)
			return nil
		}
		weight := penalties[structured.from] * structured.weight * structured.weight
		scale(r, 1/weight, r)
		structured.k.GramSolve(r, shift/weight, r)
		return nil
	}
}

// folded returns f∘K as a term of x itself, for an isotropic f and a K with a GramSolve. That
// takes K out of the linear system.
func (p *problem) folded(t *term) *term {
	f, curvature := p.smoothSum([]*term{t}), t.f.Lipschitz
	cost, atZero := p.cost(), make(vector, p.n)
	f.Gradient(atZero, atZero)
	scale(atZero, 1/cost, atZero)
	fold := &term{part: part{dimensions: [2]int{p.n, p.n}}, number: t.number, norm: 1, multiplier: make(vector, p.n)}
	t.adjoint(fold.multiplier, t.multiplier)
	fold.f = function{
		Space: f.Space, Value: func(x vector) float64 { return f.Value(x) / cost }, SlopeOffset: kernel.Norm(atZero),
		Prox: func(dst vector, gamma float64, x vector) {
			if kernel.Combine(dst, 1, x, -gamma, atZero); curvature > 0 {
				scale(dst, 1/(gamma*curvature), dst)
				t.k.GramSolve(dst, 1/(gamma*curvature), dst)
			}
		},
	}
	return fold
}

func (g *graphForm) pose(method string, schedule framework.Schedule, start vector, measure func(vector) float64) (job.Posed, error) {
	minus, err := linear.Scale(-1, linear.Identity(g.k.Range))
	if err != nil {
		return nil, err
	}
	constrained := job.Constrained{First: g.g, FirstMap: g.k, Second: g.function(g.solve == nil), SecondMap: minus, Target: make(vector, g.rows)}
	// The multiplier of (40) is −v.
	first := job.Triple{First: start, Second: make(vector, g.rows), Third: g.multipliers(-1)}
	g.apply(first.Second, start)
	read := func(z job.Triple) float64 {
		g.setMultipliers(-1, z.Third)
		return measure(z.First)
	}
	if method != job.DRADMM {
		return constrained.Pose(method, job.ADMMSettings{}, first, read)
	}
	return constrained.PoseRows(job.RowSettings{Solve: g.solve}, schedule, first, read)
}

func (g *graphForm) describe() string {
	system := "a factorization"
	if g.solve != nil {
		system = "a structured solve"
	}
	var stacked []*term
	for _, b := range g.blocks {
		stacked = append(stacked, b.term)
	}
	return describe(use{"in the linear system", g.quadratics}, use{"by prox", stacked}) + "; x by " + system
}
