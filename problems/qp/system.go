package qp

import (
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

const (
	// absent stands for infinity: as the compliance of a row that takes no part,
	// and as the distance beyond which the interior-point method ignores a limit.
	absent = 1e40
	// mostDirections bounds the corrections of one solve.
	mostDirections = 20
	// leastPivot is the least regularization that is factored. Below it,
	// elimination without pivoting loses more than the regularization costs.
	leastPivot = 1e-9
)

// A system solves the equations that every method here comes down to,
//
//	(P + ρI)x + Kᵀy = b₁,   Kx − diag(compliance)·y = b₂.
//
// The rows of the bounds are eliminated, which leaves a quasi-definite matrix
// of order n + m with one pattern for all ρ and compliances.
type system struct {
	*program
	rho        float64
	tilt       float64   // shifts regularization from y to x
	compliance []float64 // set by the caller before factor

	matrix         *sparse.Matrix
	diagonal       []int
	values, loaded []float64 // to factor, and last factored
	ldl            *sparse.LDL
	factorizations int

	stiffness, reduced []float64
	px                 []float64
	residual           pair
	directions, images []pair
}

func newSystem(g *program) (*system, error) {
	s := &system{
		compliance: make([]float64, g.m+g.n), stiffness: make([]float64, g.n), reduced: make([]float64, g.n+g.m),
		px: make([]float64, g.n), residual: g.newPair(), tilt: 1,
	}
	s.use(g)
	var err error
	if s.ldl, err = sparse.NewLDL(s.matrix, g.n); err != nil {
		return nil, fmt.Errorf("qp: %w", err)
	}
	return s, nil
}

// use takes a program whose matrices have the pattern of the first.
func (s *system) use(g *program) {
	if s.program == nil || s.p != g.p || s.a != g.a {
		s.matrix, s.diagonal = upperTriangle(g.p, g.at)
		s.values = slices.Clone(s.matrix.Value)
	}
	s.program = g
}

// tiltTowards shares out the regularization to suit points like z. Stability
// needs only the product of the two least pivots, while each does harm in
// proportion to the size of its variable.
func (s *system) tiltTowards(z pair) {
	ratio := (1 + kernel.MaxAbs(z.Second[:s.m])) / (1 + kernel.MaxAbs(z.First))
	s.tilt = powerOfTwo(min(max(ratio, 1e-6), 1e6))
}

// factor prepares for solves. It keeps the last factor if nothing has changed.
func (s *system) factor(rho float64) error {
	s.rho = rho
	for j, at := range s.diagonal[:s.n] {
		s.stiffness[j] = 1 / s.compliance[s.m+j]
		s.values[at] = s.matrix.Value[at] + max(rho+s.stiffness[j], leastPivot*s.tilt)
	}
	for i, at := range s.diagonal[s.n:] {
		s.values[at] = -max(s.compliance[i], leastPivot/s.tilt)
	}
	if slices.Equal(s.values, s.loaded) {
		return nil
	}
	s.factorizations++
	s.loaded = s.loaded[:0]
	if err := s.ldl.FactorNear(s.values); err != nil {
		return err
	}
	s.loaded = append(s.loaded, s.values...)
	return nil
}

// estimate solves with the factor alone. dst must not be b.
func (s *system) estimate(dst, b pair) {
	x, rows, bounds := s.reduced[:s.n], s.reduced[s.n:], b.Second[s.m:]
	for j := range x {
		x[j] = b.First[j] + s.stiffness[j]*bounds[j]
	}
	copy(rows, b.Second)
	s.ldl.Solve(s.reduced, s.reduced)
	copy(dst.First, x)
	copy(dst.Second, rows)
	for j, k := range s.stiffness {
		if k < 1e4 {
			dst.Second[s.m+j] = k * (x[j] - bounds[j])
			continue
		}
		// That difference would cancel, so take the multiplier from the first equation.
		curvature, _ := rowProduct(s.p, j, x)
		force, _ := rowProduct(s.at, j, rows)
		dst.Second[s.m+j] = b.First[j] - curvature - s.rho*x[j] - force
	}
}

// apply sets dst to the left-hand sides at z.
func (s *system) apply(dst, z pair) {
	s.mulKTrans(dst.First, z.Second)
	s.p.MulVec(s.px, z.First)
	for j, xj := range z.First {
		dst.First[j] += s.px[j] + s.rho*xj
	}
	s.mulK(dst.Second, z.First)
	for i, yi := range z.Second {
		dst.Second[i] -= s.compliance[i] * yi
	}
}

// An allowed is the size that is allowed to each part of a residual.
type allowed struct{ first, second float64 }

// dot is the inner product in which the allowed residuals have length about 1.
func (a allowed) dot(u, v pair) float64 {
	return kernel.Dot(u.First, v.First)/(a.first*a.first) + kernel.Dot(u.Second, v.Second)/(a.second*a.second)
}

// solve corrects the estimate until the residual is small enough or stops
// falling. It uses generalized conjugate residuals, which converge where plain
// refinement crawls: along the few directions that leastPivot has damped.
func (s *system) solve(dst, b pair, enough allowed) {
	s.estimate(dst, b)
	r := s.residual
	s.apply(r, dst)
	combinePairs(r, 1, b, -1, r)
	s.dropSlack(r)
	square, slow := enough.dot(r, r), 0
	for k := 0; k < mostDirections && square > 1 && slow < 3; k++ {
		if k == len(s.directions) {
			s.directions, s.images = append(s.directions, s.newPair()), append(s.images, s.newPair())
		}
		direction, image := s.directions[k], s.images[k]
		s.estimate(direction, r)
		s.apply(image, direction)
		s.dropSlack(image)
		for earlier := range k {
			overlap := enough.dot(image, s.images[earlier])
			combinePairs(image, 1, image, -overlap, s.images[earlier])
			combinePairs(direction, 1, direction, -overlap, s.directions[earlier])
		}
		length := math.Sqrt(enough.dot(image, image))
		if !(length > 0 && numeric.Finite(length)) {
			return
		}
		combinePairs(image, 1/length, image, 0, image)
		combinePairs(direction, 1/length, direction, 0, direction)
		step := enough.dot(r, image)
		combinePairs(dst, 1, dst, step, direction)
		combinePairs(r, 1, r, -step, image)
		before := square
		if square = enough.dot(r, r); square > 0.8*before {
			slow++
		}
	}
}

// dropSlack clears the residuals of rows that take next to no part. They are
// only the rounding of a distant limit.
func (s *system) dropSlack(r pair) {
	for i, c := range s.compliance {
		if c > 1e16 {
			r.Second[i] = 0
		}
	}
}

// rounding returns the least residuals that can be told from 0 near z.
func (s *system) rounding(z pair) allowed {
	const u = 0x1p-53
	x, y := math.Sqrt(kernel.Dot(z.First, z.First)), math.Sqrt(kernel.Dot(z.Second, z.Second))
	return allowed{first: u * (1 + y + math.Sqrt(kernel.Dot(s.px, s.px))), second: u * (1 + x)}
}

// atLeast loosens both parts to the given size.
func (a allowed) atLeast(size float64) allowed {
	return allowed{max(a.first, size), max(a.second, size)}
}
