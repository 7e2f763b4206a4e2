package gram

import (
	"math"
	"slices"
)

// Units are a natural size for each free vector and each free number. A point and a gradient have
// different ones, so without them a tolerance would mean something else at each Lipschitz constant.
type Units struct{ Vectors, Numbers Vector }

// noise is the share of a vector below which a coefficient says nothing of the units.
const noise = 1e-13

// Balance returns the units in which the coefficients of each vector, in the forms and among the
// given ones, are as near to one size as can be (Curtis and Reid, 1972). A change of units in the
// problem changes them by just that. They are powers of 2, so that using them rounds nothing.
func Balance(order int, vectors []Vector, forms []Form) Units {
	vectors = slices.Clip(vectors)
	for _, f := range forms {
		for _, p := range f.Products {
			for _, v := range []Vector{p.Left, p.Right} {
				if !slices.ContainsFunc(vectors, func(known Vector) bool { return slices.Equal(known, v) }) {
					vectors = append(vectors, v)
				}
			}
		}
	}
	u := Units{Vectors: balancedLogs(order, vectors)}
	for i, exponent := range u.Vectors {
		u.Vectors[i] = math.Exp2(math.Round(exponent + 0.01)) // a half is common, and rounding must not decide it
	}
	for _, f := range forms { // a number is as large as the products beside it
		products := u.Size(Form{Products: f.Products})
		for i, c := range f.Numbers {
			if i == len(u.Numbers) {
				u.Numbers = append(u.Numbers, 0)
			}
			if u.Numbers[i] == 0 && c != 0 && products > 0 {
				u.Numbers[i] = math.Exp2(math.Round(math.Log2(products / math.Abs(c))))
			}
		}
	}
	for i, unit := range u.Numbers {
		if unit == 0 {
			u.Numbers[i] = 1
		}
	}
	return u
}

// balancedLogs minimizes the sum of (log|vᵢ| + xᵢ − the mean of that over v)², by its normal
// equations. The ridge settles the factor that connected free vectors share.
func balancedLogs(order int, vectors []Vector) Vector {
	const ridge = 1e-9
	rows := make([]Vector, order)
	for i := range rows {
		rows[i] = make(Vector, order+1)
		rows[i][i] = ridge
	}
	for _, v := range vectors {
		var used []int
		for i, c := range v {
			if math.Abs(c) > noise*v.Size() {
				used = append(used, i)
			}
		}
		for _, i := range used {
			for _, j := range used {
				share := 1 / float64(len(used))
				rows[i][i], rows[i][order] = rows[i][i]+share, rows[i][order]+share*math.Log2(math.Abs(v[j]/v[i]))
				rows[i][j] -= share
			}
		}
	}
	x := make(Vector, order)
	for i, pivot := range rows { // the matrix is diagonally dominant
		for j, row := range rows {
			if j != i {
				addTo(row, -row[i]/pivot[i], pivot)
			}
		}
	}
	for i, row := range rows {
		x[i] = row[order] / row[i]
	}
	return x
}

func (v Vector) scaled(units Vector) Vector {
	v = slices.Clone(v)
	for i := range v {
		v[i] *= units[i]
	}
	return v
}

// Vector returns v for free vectors that are 1 in these units.
func (u Units) Vector(v Vector) Vector { return v.scaled(u.Vectors) }

// Form returns f for free vectors and numbers that are 1 in these units.
func (u Units) Form(f Form) Form {
	scaled := Form{Numbers: f.Numbers.scaled(u.Numbers)}
	for _, p := range f.Products {
		scaled.Products = append(scaled.Products, Product{p.Weight, u.Vector(p.Left), u.Vector(p.Right)})
	}
	return scaled
}

// Size returns the largest coefficient in a term of f, in these units.
func (u Units) Size(f Form) float64 {
	f = u.Form(f)
	size := f.Numbers.Size()
	for _, p := range f.Products {
		size = max(size, math.Abs(p.Weight)*p.Left.Size()*p.Right.Size())
	}
	return size
}
