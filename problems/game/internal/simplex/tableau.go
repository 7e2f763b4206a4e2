package simplex

import (
	"math/big"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A tableau is a matrix T in some arithmetic. It gives the basic variables, one for each
// row, as T times the nonbasic ones.
type tableau interface {
	at(i, j int) float64
	set(i, j int, v float64)
	// pivot exchanges the variables of a row and a column.
	pivot(r, c int)
}

type floatTableau struct {
	data   []float64
	stride int
}

func newFloatTableau(t *mat.Dense) tableau {
	raw := mat.DenseCopyOf(t).RawMatrix()
	return &floatTableau{raw.Data, raw.Stride}
}

func (t *floatTableau) at(i, j int) float64     { return t.data[i*t.stride+j] }
func (t *floatTableau) set(i, j int, v float64) { t.data[i*t.stride+j] = v }

func (t *floatTableau) pivot(r, c int) {
	pivotRow := t.data[r*t.stride:][:t.stride]
	inverse := 1 / pivotRow[c]
	kernel.Combine(pivotRow, -inverse, pivotRow, 0, pivotRow)
	pivotRow[c] = inverse
	for i := range len(t.data) / t.stride {
		row := t.data[i*t.stride:][:t.stride]
		if factor := row[c]; i != r && factor != 0 {
			kernel.Combine(row, 1, row, factor, pivotRow)
			row[c] = factor * inverse
		}
	}
}

// A bigTableau keeps the digits of small payoffs through pivots on huge ones.
type bigTableau [][]big.Float

func newBigTableau(t *mat.Dense, bits uint) tableau {
	rows, cols := t.Dims()
	b := make(bigTableau, rows)
	for i := range b {
		b[i] = make([]big.Float, cols)
		for j := range b[i] {
			b[i][j].SetPrec(bits).SetFloat64(t.At(i, j))
		}
	}
	return b
}

func (t bigTableau) at(i, j int) float64 {
	v, _ := t[i][j].Float64()
	return min(max(v, -widestRatio), widestRatio)
}

func (t bigTableau) set(i, j int, v float64) { t[i][j].SetFloat64(v) }

func (t bigTableau) pivot(r, c int) {
	var inverse, factor, term, sum big.Float
	inverse.SetPrec(t[r][c].Prec()).Quo(big.NewFloat(1), &t[r][c])
	factor.Neg(&inverse)
	for j := range t[r] {
		t[r][j].Mul(&t[r][j], &factor)
	}
	t[r][c].Set(&inverse)
	for i, row := range t {
		if i == r || row[c].Sign() == 0 {
			continue
		}
		factor.Set(&row[c])
		row[c].SetInt64(0)
		for j := range row {
			row[j].Set(sum.Add(&row[j], term.Mul(&factor, &t[r][j]))) // adding in place would allocate
		}
	}
}
