package shifted

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

func TestRowsAgreesWithElimination(t *testing.T) {
	kinds := map[bool]int{}
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 15))
		n, m, share := 1+random.IntN(30), 1+random.IntN(30), random.Float64()*random.Float64()
		draw := func(n int, entry func() float64) []float64 {
			x := make([]float64, n)
			for i := range x {
				x[i] = entry()
			}
			return x
		}
		mostlyZero := func() float64 { return random.NormFloat64() * math.Floor(random.Float64()+share) }
		positive := func() float64 { return math.Exp(2 * random.NormFloat64()) }
		k, root := mat.NewDense(m, n, draw(m*n, mostlyZero)), matrix.FromDense(mat.NewDense(2, n, draw(2*n, mostlyZero)))
		q, asSparse := root.Gram(), func(a *mat.Dense) matrix.Map {
			compressed, _ := sparse.FromMatrix(a)
			return matrix.FromSparse(compressed)
		}
		terms := [2]matrix.Map{asSparse(q.Dense), asSparse(k)}
		if seed%4 == 0 {
			terms = [2]matrix.Map{q, matrix.FromDense(k)}
		}
		rows, err := NewRows(terms[0], terms[1], Analysis{General: int(seed % 3)})
		if err != nil {
			t.Fatal(err)
		}
		_, normal := rows.system.(*normalRows)
		kinds[normal]++

		// Each solve starts from the last, which may be far larger, or for other penalties.
		for _, size := range []float64{1, 1e20, 1, 1e-3} {
			h, penalties, right := draw(n, positive), draw(m, positive), draw(n+m, func() float64 { return size * random.NormFloat64() })
			whole := mat.NewDense(n+m, n+m, nil)
			q.Visit(whole.Set)
			matrix.FromDense(k).Visit(func(i, j int, value float64) {
				whole.Set(j, n+i, -value)
				whole.Set(n+i, j, value)
			})
			for j := range n {
				whole.Set(j, j, whole.At(j, j)+h[j])
			}
			for i := range m {
				whole.Set(n+i, n+i, 1/penalties[i])
			}
			var want mat.VecDense
			if err := want.SolveVec(whole, mat.NewVecDense(n+m, right)); err != nil {
				t.Fatal(err)
			}
			got := make([]float64, n+m)
			if err := rows.Factor(h, penalties); err != nil {
				t.Fatal(err)
			}
			miss := rows.Solve(got[:n], got[n:], right[:n], right[n:])
			if off := floats.Distance(got, want.RawVector().Data, 2) / want.Norm(2); !(off <= 1e-8 && miss <= 1e-8*size) {
				t.Fatalf("seed %d, size %g: the solution is off by %g, with the residual %g", seed, size, off, miss)
			}
		}
	}
	if kinds[true] < 5 || kinds[false] < 5 {
		t.Errorf("the systems are of the kinds %v", kinds)
	}
}
