// Package gram has the algebra of a proof. Every vector of a run is a combination of a few free
// vectors, so distances, ε and η are linear in their Gram matrix, whatever the dimension.
package gram

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A Vector lists the coefficients of the free vectors. Those beyond its end are 0.
type Vector []float64

// Unit returns the free vector i.
func Unit(i int) Vector {
	v := make(Vector, i+1)
	v[i] = 1
	return v
}

// At returns coefficient i.
func (v Vector) At(i int) float64 {
	if i < len(v) {
		return v[i]
	}
	return 0
}

// Plus returns v + factor·w.
func (v Vector) Plus(factor float64, w Vector) Vector {
	sum := make(Vector, max(len(v), len(w)))
	copy(sum, v)
	for i, c := range w {
		sum[i] += factor * c
	}
	return sum
}

// Minus returns v − w.
func (v Vector) Minus(w Vector) Vector { return v.Plus(-1, w) }

// Times returns factor·v.
func (v Vector) Times(factor float64) Vector { return Vector(nil).Plus(factor, v) }

// Size returns the size of the largest coefficient.
func (v Vector) Size() float64 { return kernel.MaxAbs(v) }

// Near reports whether v and w differ by rounding alone.
func (v Vector) Near(w Vector) bool {
	allowed := 100 * rounding * v.Size()
	for i := range max(len(v), len(w)) {
		if !(math.Abs(v.At(i)-w.At(i)) <= allowed) {
			return false
		}
	}
	return true
}

// Combination returns Σ weights[i]·vectors[i].
func Combination(weights Vector, vectors []Vector) (sum Vector) {
	for i, weight := range weights {
		if weight != 0 {
			sum = sum.Plus(weight, vectors[i])
		}
	}
	return sum
}

// A Form is a sum of inner products, and of free numbers such as the values of a function.
type Form struct {
	Products []Product
	Numbers  Vector // the coefficients of the free numbers
}

// A Product is Weight·⟨Left, Right⟩.
type Product struct {
	Weight      float64
	Left, Right Vector
}

// Inner returns ⟨a, b⟩.
func Inner(a, b Vector) Form { return Form{Products: []Product{{1, a, b}}} }

// Square returns ‖a‖².
func Square(a Vector) Form { return Inner(a, a) }

// Number returns the free number i.
func Number(i int) Form { return Form{Numbers: Unit(i)} }

// Plus returns f + factor·g.
func (f Form) Plus(factor float64, g Form) Form {
	if factor == 0 {
		return f
	}
	sum := Form{slices.Clip(f.Products), f.Numbers.Plus(factor, g.Numbers)}
	for _, p := range g.Products {
		if p.Left.Size() != 0 && p.Right.Size() != 0 {
			sum.Products = append(sum.Products, Product{factor * p.Weight, p.Left, p.Right})
		}
	}
	return sum
}

// Times returns factor·f.
func (f Form) Times(factor float64) Form { return Form{}.Plus(factor, f) }

// Near reports whether f and g have the same terms, up to rounding.
func (f Form) Near(g Form) bool {
	return f.Numbers.Near(g.Numbers) && slices.EqualFunc(f.Products, g.Products, func(p, q Product) bool {
		return Vector{p.Weight}.Near(Vector{q.Weight}) && p.Left.Near(q.Left) && p.Right.Near(q.Right)
	})
}

// Matrix returns the symmetric matrix of the inner products in f, for n free vectors.
func (f Form) Matrix(n int) []float64 {
	m := make([]float64, n*n)
	for _, p := range f.Products {
		for i, left := range p.Left {
			if left == 0 {
				continue
			}
			for j, right := range p.Right {
				half := p.Weight * left * right / 2
				m[i*n+j] += half
				m[j*n+i] += half
			}
		}
	}
	return m
}
