// Robustpca separates a matrix M into a part L of low rank and a few gross
// errors, by principal component pursuit:
//
//	minimize ‖L‖∗ + ‖M − L‖₁/√n,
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

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
)

func main() {
	planted, observed := plant(60, 40, 3)
	recovered, run, err := separate(observed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s in %d steps, residual %.0e\n", run.Status, run.Steps, max(run.PrimalResidual, run.DualResidual))
	if err := cmp.Or(describe("observed", observed, planted), describe("recovered", recovered, planted)); err != nil {
		log.Fatal(err)
	}
}

// separate returns L.
func separate(observed *mat.Dense) (*mat.Dense, minimize.Report, error) {
	rows, cols := observed.Dims()
	nuclear, err1 := convex.NuclearNorm(rows, cols, 1)
	norm, err2 := convex.Norm1[float64](rows*cols, 1/math.Sqrt(float64(max(rows, cols))))
	entrywise, err3 := convex.Entrywise(rows, cols, norm)
	sparse, err4 := convex.Translate(entrywise, observed)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return nil, minimize.Report{}, err
	}
	// Of two terms that tie, the first gives the answer: here, one of exactly low rank.
	result, err := minimize.Solve(context.Background(), minimize.Settings{}, minimize.Term(nuclear), minimize.Term(sparse))
	return result.X, result.Report, cmp.Or(err, result.Err())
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
