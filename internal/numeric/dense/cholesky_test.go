package dense

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

func TestCholeskySolves(t *testing.T) {
	orders := []int{parallelSolve + 3, side - 1, side, side + 1, 2*side + 29}
	for n := range 28 {
		orders = append(orders, n)
	}
	everyWidth(t, func(t *testing.T) {
		var c Cholesky
		for _, n := range orders {
			const shift = 0.75
			full, upper := dominant(n)
			if err := c.Factor(upper, shift); err != nil {
				t.Fatal(err)
			}
			want := vector(n)
			x := slowMulVec(full, want)
			kernel.Combine(x, 1, x, shift, want)
			c.Solve(x)
			agree(t, fmt.Sprint("order ", n), x, want)
		}
	})
}

func TestCholeskyMatchesLAPACK(t *testing.T) {
	const n = 2*side + 5
	a, _ := dominant(n)
	u, _ := lapack64.Potrf(blas64.Symmetric{N: n, Stride: a.Stride, Data: slices.Clone(a.Data), Uplo: blas.Upper})
	everyWidth(t, func(t *testing.T) {
		var c Cholesky
		if err := c.Factor(a, 0); err != nil {
			t.Fatal(err)
		}
		for i := range n {
			agree(t, fmt.Sprint("row ", i), row(c.u, i)[i:], u.Data[i*u.Stride:][i:n])
		}
	})
}

func TestCholeskyRefusesAndRecovers(t *testing.T) {
	const n = side + 30
	everyWidth(t, func(t *testing.T) {
		var c Cholesky
		for _, bad := range []struct {
			i, j  int
			value float64
		}{{0, 0, 0}, {n - 1, n - 1, -1}, {3, 100, 1e3}, {3, 100, math.NaN()}, {5, 5, math.Inf(1)}, {2, 7, math.Inf(-1)}} {
			a, _ := dominant(n)
			row(a, bad.i)[bad.j] = bad.value
			err := c.Factor(a, 0)
			if !errors.Is(err, ErrNotPositiveDefinite) || !strings.Contains(err.Error(), fmt.Sprintf("pivot %d ", bad.j)) {
				t.Errorf("%+v: error %v", bad, err)
			}
			a, _ = dominant(n)
			if err := c.Factor(a, 0); err != nil {
				t.Fatal(err)
			}
			x := slowMulVec(a, vector(n))
			c.Solve(x)
			agree(t, "after a failure", x, vector(n))
		}
	})
}
