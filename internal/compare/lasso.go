package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nehpe/nehpe/problems/regression"
)

// lassoGap is the duality gap, relative to the objective, that an answer must meet.
const lassoGap = 1e-6

// lassoPeers are the tasks of the scripts that solve a lasso. Each peer means something
// else by its tolerance, so that is tightened, from the peer's default, until the gap is met.
var lassoPeers = []struct {
	script     script
	task       string
	gap        float64 // that its answer must meet
	tolerances []float64
}{
	{python, "lars", math.Inf(1), []float64{0}}, // it has nothing to tighten, and ends its path at α = 1.2e-7
	{python, "descent", lassoGap, []float64{1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9}},
	{rscript, "glmnet", lassoGap, []float64{1e-7, 1e-9, 1e-11, 1e-13, 1e-15, 1e-17, 1e-19}}, // the gap goes as its root
}

// A lasso has 1000 columns, and 50 true coefficients.
type lasso struct {
	x     *mat.Dense
	y     vector // centred
	alpha float64
}

// A lassoShape describes random data. An alpha of 0 stands for 1% of the largest that is useful.
type lassoShape struct {
	rows               int
	correlation, alpha float64
	peers              int // how many of the lassoPeers to run; coordinate descent crawls on wide data
}

var lassoShapes = []lassoShape{{5000, 0.9, 0, 3}, {5000, 0, 0, 3}, {200, 0, 1e-8, 1}}

func (s lassoShape) String() string {
	name := fmt.Sprintf("lasso, %d × 1000, correlation %g", s.rows, s.correlation)
	if s.alpha > 0 {
		name += fmt.Sprintf(", α = %g", s.alpha)
	}
	return name
}

func newLasso(shape lassoShape) lasso {
	const cols, support = 1000, 50
	rows, correlation := shape.rows, shape.correlation
	random := rand.New(rand.NewPCG(2, 1))
	l := lasso{x: mat.NewDense(rows, cols, normalVector(random, rows*cols))}
	for i := range rows {
		floats.Scale(math.Sqrt(1-correlation), l.x.RawRowView(i))
		floats.AddConst(math.Sqrt(correlation)*random.NormFloat64(), l.x.RawRowView(i))
	}
	l.y = times(l.x, append(normalVector(random, support), make(vector, cols-support)...))
	floats.Add(l.y, normalVector(random, rows))
	floats.AddConst(-stat.Mean(l.y, nil), l.y)
	l.alpha = cmp.Or(shape.alpha, 0.01*floats.Norm(times(l.x.T(), l.y), math.Inf(1))/float64(rows))
	return l
}

// residual is that of the best intercept.
func (l lasso) residual(w vector) vector {
	residual := times(l.x, w)
	floats.SubTo(residual, l.y, residual)
	floats.AddConst(-stat.Mean(residual, nil), residual)
	return residual
}

func (l lasso) objective(w vector) float64 {
	residual := l.residual(w)
	return floats.Dot(residual, residual)/float64(2*len(l.y)) + l.alpha*floats.Norm(w, 1)
}

// gap recomputes the relative duality gap, with the scaled residual as the dual point.
// It is NaN for an answer of the wrong length.
func (l lasso) gap(w vector) float64 {
	if _, cols := l.x.Dims(); len(w) != cols {
		return math.NaN()
	}
	n, residual := float64(len(l.y)), l.residual(w)
	square := floats.Dot(residual, residual)
	shrink := min(1, n*l.alpha/floats.Norm(times(l.x.T(), residual), math.Inf(1)))
	return 1 - (shrink*floats.Dot(residual, l.y)-shrink*shrink*square/2)/n/l.objective(w)
}

func compareLasso() error {
	for _, shape := range lassoShapes {
		l, name := newLasso(shape), shape.String()
		var result regression.Result
		ours, err := onAllCoresAndOne(name, func() (err error) {
			result, err = regression.Lasso(context.Background(), regression.Data{X: l.x, Y: l.y}, l.alpha, regression.Settings{})
			return solved(result.Status, err)
		})
		if err != nil {
			return err
		}
		gap := l.gap(result.Coefficients)
		// With a tiny α, the rounding of the residual is a large part of the gap.
		if rounding := 64 * 0x1p-53 * stat.Variance(l.y, nil) / result.Objective; !(gap <= lassoGap+rounding) {
			return fmt.Errorf("%s: the recomputed gap is %g", name, gap)
		}
		var table mat.Dense
		table.Augment(l.x, mat.NewVecDense(len(l.y), l.y))
		for _, peer := range lassoPeers[:shape.peers] {
			best, err := l.fastest(peer.tolerances, peer.gap, func(repeats int, gram, tolerance float64) (peerResult, error) {
				return peer.script.run(peer.task, &table, repeats, l.alpha, gram, tolerance)
			})
			if err != nil {
				printRow(name, ours, peer.task, 0, err.Error())
				continue
			}
			printRow(name, ours, best.Name, best.Seconds, fmt.Sprintf("relative gaps %.1e and %.1e; its objective is ours times 1%+.0e",
				gap, l.gap(best.Answer), l.objective(best.Answer)/l.objective(result.Coefficients)-1))
		}
	}
	return nil
}

// A lassoFit times a peer. gram is 1 for it to work on XᵀX, which it forms in the
// time measured, and 0 for it to work on X.
type lassoFit func(repeats int, gram, tolerance float64) (peerResult, error)

// fastest gives a peer the better of its two ways, each at the first tolerance that meets
// the gap. On correlated columns they can differ by orders of magnitude.
func (l lasso) fastest(tolerances []float64, gap float64, fit lassoFit) (peerResult, error) {
	best := peerResult{Seconds: math.Inf(1)}
	for _, gram := range []float64{0, 1} {
		for _, tolerance := range tolerances {
			result, err := fit(1, gram, tolerance)
			if err == nil && l.gap(result.Answer) <= gap {
				result, err = fit(*runs, gram, tolerance)
			}
			if err != nil {
				return best, err
			}
			if l.gap(result.Answer) <= gap {
				if result.Seconds < best.Seconds {
					best = result
				}
				break
			}
			if result.Capped { // a tighter tolerance would change nothing
				break
			}
		}
	}
	if best.Answer == nil {
		return best, fmt.Errorf("no answer had a gap within %g", gap)
	}
	return best, nil
}
