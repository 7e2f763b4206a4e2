package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nehpe/nehpe/problems/regression"
)

// lassoGap is the duality gap, relative to the objective, that every answer must meet.
const lassoGap = 1e-6

// lassoPeers are the tasks of the scripts that solve a lasso. Each peer means something
// else by its tolerance, so that is tightened, from the peer's default, until the gap is met.
var lassoPeers = []struct {
	script     script
	task       string
	tolerances []float64
}{
	{python, "lars", []float64{0}}, // it is exact
	{python, "descent", []float64{1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9}},
	{rscript, "glmnet", []float64{1e-7, 1e-9, 1e-11, 1e-13, 1e-15, 1e-17, 1e-19}}, // the gap goes as its root
}

// A lasso is 5000 × 1000, with 50 true coefficients.
type lasso struct {
	x     *mat.Dense
	y     vector // centred
	alpha float64
}

func newLasso(correlation float64) lasso {
	const rows, cols, support = 5000, 1000, 50
	random := rand.New(rand.NewPCG(2, 1))
	l := lasso{x: mat.NewDense(rows, cols, normalVector(random, rows*cols))}
	for i := range rows {
		floats.Scale(math.Sqrt(1-correlation), l.x.RawRowView(i))
		floats.AddConst(math.Sqrt(correlation)*random.NormFloat64(), l.x.RawRowView(i))
	}
	l.y = times(l.x, append(normalVector(random, support), make(vector, cols-support)...))
	floats.Add(l.y, normalVector(random, rows))
	floats.AddConst(-stat.Mean(l.y, nil), l.y)
	l.alpha = 0.01 * floats.Norm(times(l.x.T(), l.y), math.Inf(1)) / rows
	return l
}

// gap recomputes the relative duality gap, with the scaled residual as the dual point.
// It is NaN for an answer of the wrong length.
func (l lasso) gap(w vector) float64 {
	if _, cols := l.x.Dims(); len(w) != cols {
		return math.NaN()
	}
	n, residual := float64(len(l.y)), times(l.x, w)
	floats.SubTo(residual, l.y, residual)
	floats.AddConst(-stat.Mean(residual, nil), residual)
	square := floats.Dot(residual, residual)
	objective := square/(2*n) + l.alpha*floats.Norm(w, 1)
	shrink := min(1, n*l.alpha/floats.Norm(times(l.x.T(), residual), math.Inf(1)))
	return 1 - (shrink*floats.Dot(residual, l.y)-shrink*shrink*square/2)/n/objective
}

func compareLasso() error {
	for _, correlation := range []float64{0.9, 0} {
		l, name := newLasso(correlation), fmt.Sprintf("lasso, 5000 × 1000, correlation %g", correlation)
		var result regression.Result
		ours, err := onAllCoresAndOne(name, func() (err error) {
			result, err = regression.Lasso(context.Background(), regression.Data{X: l.x, Y: l.y}, l.alpha, regression.Settings{})
			return solved(result.Status, err)
		})
		if err != nil {
			return err
		}
		gap := l.gap(result.Coefficients)
		if !(gap <= lassoGap) {
			return fmt.Errorf("%s: the recomputed gap is %g", name, gap)
		}
		var table mat.Dense
		table.Augment(l.x, mat.NewVecDense(len(l.y), l.y))
		for _, peer := range lassoPeers {
			best, err := l.fastest(peer.tolerances, func(repeats int, gram, tolerance float64) (peerResult, error) {
				return peer.script.run(peer.task, &table, repeats, l.alpha, gram, tolerance)
			})
			if err != nil {
				printRow(name, ours, peer.task, 0, err.Error())
				continue
			}
			printRow(name, ours, best.Name, best.Seconds, fmt.Sprintf("relative gaps %.1e and %.1e", gap, l.gap(best.Answer)))
		}
	}
	return nil
}

// A lassoFit times a peer. gram is 1 for it to work on XᵀX, which it forms in the
// time measured, and 0 for it to work on X.
type lassoFit func(repeats int, gram, tolerance float64) (peerResult, error)

// fastest gives a peer the better of its two ways, each at the first tolerance that meets
// the gap. On correlated columns they can differ by orders of magnitude.
func (l lasso) fastest(tolerances []float64, fit lassoFit) (peerResult, error) {
	best := peerResult{Seconds: math.Inf(1)}
	for _, gram := range []float64{0, 1} {
		for _, tolerance := range tolerances {
			result, err := fit(1, gram, tolerance)
			if err == nil && l.gap(result.Answer) <= lassoGap {
				result, err = fit(*runs, gram, tolerance)
			}
			if err != nil {
				return best, err
			}
			if l.gap(result.Answer) <= lassoGap {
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
		return best, fmt.Errorf("no answer had a gap within %g", lassoGap)
	}
	return best, nil
}
