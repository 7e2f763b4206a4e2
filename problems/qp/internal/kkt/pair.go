package kkt

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// A Pair is z = (x, y), with a multiplier in y for each row of K. It is
// positive where the upper limit binds, and negative where the lower does.
type Pair = space.Pair[[]float64, []float64]

// NewPair returns a zero pair.
func (g *Program) NewPair() (z Pair) {
	g.Allocate(&z)
	return z
}

// Allocate makes each pair a new zero one. A single allocation serves them all,
// since on a small program the set-up costs as much as the solve.
func (g *Program) Allocate(pairs ...*Pair) {
	g.carve(make([]float64, len(pairs)*g.pairSize()), pairs...)
}

func (g *Program) pairSize() int { return g.M + 2*g.N }

// carve gives the pairs their places in storage, and returns the rest.
func (g *Program) carve(storage []float64, pairs ...*Pair) []float64 {
	n, size := g.N, g.pairSize()
	for _, z := range pairs {
		z.First, z.Second, storage = storage[:n:n], storage[n:size:size], storage[size:]
	}
	return storage
}

// Copy sets dst = z.
func Copy(dst, z Pair) {
	copy(dst.First, z.First)
	copy(dst.Second, z.Second)
}

// Combine sets dst = a·u + b·v.
func Combine(dst Pair, a float64, u Pair, b float64, v Pair) {
	kernel.Combine(dst.First, a, u.First, b, v.First)
	kernel.Combine(dst.Second, a, u.Second, b, v.Second)
}

// Dot returns ⟨u, v⟩.
func Dot(u, v Pair) float64 { return kernel.Dot(u.First, v.First) + kernel.Dot(u.Second, v.Second) }

// Norm returns ‖z‖.
func Norm(z Pair) float64 { return math.Sqrt(Dot(z, z)) }

// Distance returns ‖u − v‖.
func Distance(u, v Pair) float64 {
	return math.Sqrt(kernel.SquaredDistance(u.First, v.First) + kernel.SquaredDistance(u.Second, v.Second))
}
