package qp_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
	"github.com/nehpe/nehpe/space/linear"
)

var planted = flag.Int("planted", 150, "the number of planted problems of each kind")

// settings audit half of the solves, since an audit proves the steps by another operator.
func (g planter) settings() qp.Settings {
	return qp.Settings{Settings: framework.Settings{Audit: g.IntN(2) == 0, MaxSteps: 5000}}
}

// forPlanted runs a test on many sizes, every other one in random units.
func forPlanted(t *testing.T, test func(t *testing.T, g planter, m, n, spread int)) {
	for seed := range *planted {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g := newPlanter(seed)
			test(t, g, 1+g.IntN(2+seed%30), 1+g.IntN(2+seed%30), 6*(seed%2))
		})
	}
}

func TestPlantedSolutions(t *testing.T) {
	forPlanted(t, func(t *testing.T, g planter, m, n, spread int) {
		p, _, want := g.solvable(m, n)
		p = g.rescaled(p, spread)
		result := solve(t, p, g.settings())
		if checkSolved(t, p, result, 1e-6); !near(result.Objective, want, 1e-4) {
			t.Errorf("the objective is %v, want %v", result.Objective, want)
		}
	})
}

func TestPlantedInfeasibility(t *testing.T) {
	forPlanted(t, func(t *testing.T, g planter, m, n, spread int) {
		p := g.rescaled(g.infeasible(m, n), spread)
		checkInfeasible(t, p, solve(t, p, g.settings()))
	})
}

// In these the objective draws x far away, which blurs the first certificate.
func TestInfeasibilityBehindAFallingObjective(t *testing.T) {
	for _, seed := range []int{470, 14384, 20534} {
		g := newPlanter(seed)
		m, n := 1+g.IntN(2+seed%30), 1+g.IntN(2+seed%30)
		p := g.rescaled(g.infeasible(m, n), 6*(seed%2))
		checkInfeasible(t, p, solve(t, p, qp.Settings{}))
	}
}

func TestPlantedRays(t *testing.T) {
	forPlanted(t, func(t *testing.T, g planter, m, n, spread int) {
		p := g.rescaled(g.unbounded(m, n), spread)
		checkUnbounded(t, p, solve(t, p, g.settings()))
	})
}

// convexFit asks for the convex sequence nearest to a concave one, which is its
// least-squares line. Violations far below the tolerance add up to a much better
// fit, and the multipliers are huge.
func convexFit(t testing.TB, n int) (p qp.Problem, objective float64) {
	var identity, differences []linear.Entry
	var mean float64
	p.Cost = make(vector, n)
	for i := range n {
		v := math.Sin(math.Pi * float64(i) / float64(n-1))
		p.Cost[i], p.Constant, mean = -v, p.Constant+v*v/2, mean+v/float64(n)
		identity = append(identity, linear.Entry{Row: i, Col: i, Value: 1})
		for k, weight := range (vector{1, -2, 1}) {
			if i+2 < n {
				differences = append(differences, linear.Entry{Row: i, Col: i + k, Value: weight})
			}
		}
	}
	var err error
	if p.Hessian, err = linear.NewSparseMatrix(n, n, identity); err != nil {
		t.Fatal(err)
	}
	if p.Constraints, err = linear.NewSparseMatrix(n-2, n, differences); err != nil {
		t.Fatal(err)
	}
	p.RowLower = make(vector, n-2)
	return p, p.Constant - float64(n)*mean*mean/2
}

func TestIllConditionedRowsDoNotBiasTheObjective(t *testing.T) {
	p, want := convexFit(t, 3000)
	result := solve(t, p, qp.Settings{})
	if checkSolved(t, p, result, 1e-6); !near(result.Objective, want, 1e-5) {
		t.Errorf("the objective is %v, want %v", result.Objective, want)
	}
}

func BenchmarkSolve(b *testing.B) {
	fit, _ := convexFit(b, 3000)
	small, _, _ := newPlanter(1).solvable(10, 10)
	dense, _, _ := newPlanter(2).solvable(200, 300)
	for i, p := range []qp.Problem{small, dense, fit} {
		b.Run([]string{"small", "dense", "banded"}[i], func(b *testing.B) {
			for b.Loop() {
				if result, err := qp.Solve(b.Context(), p, qp.Settings{}); err != nil || result.Status != framework.Solved {
					b.Fatal(result.Status, err)
				}
			}
		})
	}
}
