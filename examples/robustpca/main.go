// Robustpca separates a matrix M into a part L of low rank and a few gross
// errors S, by principal component pursuit:
//
//	minimize ‖L‖∗ + ‖S‖₁/√n   subject to   L + S = M,
//
// where ‖L‖∗ is the sum of the singular values and n the longer side. L is a
// *mat.Dense throughout.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func main() {
	planted, observed := plant(60, 40, 3)
	recovered, run, err := separate(observed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s in %d steps, residual %.0e\n", run.Status, run.Steps, run.Certificate.Residual)
	if err := cmp.Or(describe("observed", observed, planted), describe("recovered", recovered, planted)); err != nil {
		log.Fatal(err)
	}
}

// separate returns L.
func separate(observed *mat.Dense) (*mat.Dense, framework.Summary, error) {
	rows, cols := observed.Dims()
	matrices := space.Matrices(rows, cols)
	// The blocks need not share a type: S is a slice, and this isometry reshapes it.
	reshape := linear.Adjoint(linear.Coordinates(matrices))
	nuclear, err1 := convex.NuclearNorm(rows, cols, 1)
	sparse, err2 := convex.Norm1[float64](rows*cols, 1/math.Sqrt(float64(max(rows, cols))))
	method, err3 := instances.DRADMM(operator.Constrained[*mat.Dense, []float64, *mat.Dense]{
		First: nuclear, FirstMap: linear.Identity(matrices),
		Second: sparse, SecondMap: reshape,
		Target: observed,
	}, instances.ADMMSettings[*mat.Dense, []float64, *mat.Dense]{Adaptive: true})
	if err := cmp.Or(err1, err2, err3); err != nil {
		return nil, framework.Summary{}, err
	}

	start := method.Setting().Operator.Space.New()
	result, err := framework.Solve(context.Background(), method, start, framework.Settings{})
	return result.Point.First, result.Summary, cmp.Or(err, result.Err())
}

// plant returns a random matrix of the given rank, and a copy with gross errors
// in a twentieth of its entries.
func plant(rows, cols, rank int) (planted, observed *mat.Dense) {
	random := rand.New(rand.NewPCG(1, 2))
	left, right := mat.NewDense(rows, rank, nil), mat.NewDense(rank, cols, nil)
	for _, factor := range []*mat.Dense{left, right} {
		factor.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, factor)
	}
	planted = new(mat.Dense)
	planted.Mul(left, right)
	observed = mat.DenseCopyOf(planted)
	for _, k := range random.Perm(rows * cols)[:rows*cols/20] {
		observed.Set(k/cols, k%cols, 20*random.NormFloat64())
	}
	return planted, observed
}

func describe(name string, m, planted *mat.Dense) error {
	var svd mat.SVD
	if !svd.Factorize(m, mat.SVDNone) {
		return errors.New("the SVD did not converge")
	}
	var miss mat.Dense
	miss.Sub(m, planted)
	fmt.Printf("%9s: rank %2d, relative error %.1e\n", name, svd.Rank(1e-9), miss.Norm(2)/planted.Norm(2))
	return nil
}
