package space

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Blocks returns the product of any number of spaces over one vector type. Its
// inner product is the sum of theirs, and its coordinates are theirs in order.
func Blocks[V any](parts ...Space[V]) Space[[]V] {
	if slices.Contains(parts, nil) {
		return &blocks[V]{invalid: errors.New("a part of the product has no space")}
	}
	return &blocks[V]{parts: slices.Clone(parts)}
}

// Power returns the product of n copies of s, as [Blocks] does. A negative n
// gives a space whose Check refuses every vector.
func Power[V any](s Space[V], n int) Space[[]V] {
	if n < 0 {
		return &blocks[V]{invalid: fmt.Errorf("the product has %d parts", n)}
	}
	return Blocks(slices.Repeat([]Space[V]{s}, n)...)
}

type blocks[V any] struct {
	parts   []Space[V]
	invalid error
}

func (p *blocks[V]) Dim() (n int) {
	for _, s := range p.parts {
		n += s.Dim()
	}
	return n
}

func (p *blocks[V]) New() []V {
	x := make([]V, len(p.parts))
	for i, s := range p.parts {
		x[i] = s.New()
	}
	return x
}

func (p *blocks[V]) Check(x []V) error {
	if p.invalid != nil {
		return p.invalid
	}
	if len(x) != len(p.parts) {
		return fmt.Errorf("the vector has %d parts, want %d", len(x), len(p.parts))
	}
	for i, s := range p.parts {
		if err := s.Check(x[i]); err != nil {
			return fmt.Errorf("part %d: %w", i, err)
		}
	}
	return nil
}

func (p *blocks[V]) Copy(dst, x []V) {
	for i, s := range p.parts {
		s.Copy(dst[i], x[i])
	}
}

func (p *blocks[V]) Combine(dst []V, a float64, x []V, b float64, y []V) {
	for i, s := range p.parts {
		s.Combine(dst[i], a, x[i], b, y[i])
	}
}

func (p *blocks[V]) Dot(x, y []V) (sum float64) {
	for i, s := range p.parts {
		sum += s.Dot(x[i], y[i])
	}
	return sum
}

func (p *blocks[V]) Roundoff() float64 {
	u := roundoff[float64]()
	for _, s := range p.parts {
		u = max(u, s.Roundoff())
	}
	return u
}

func (p *blocks[V]) Coordinates(dst []float64, x []V) {
	for i, s := range p.parts {
		s.Coordinates(dst[:s.Dim()], x[i])
		dst = dst[s.Dim():]
	}
}

func (p *blocks[V]) SetCoordinates(dst []V, coordinates []float64) {
	for i, s := range p.parts {
		s.SetCoordinates(dst[i], coordinates[:s.Dim()])
		coordinates = coordinates[s.Dim():]
	}
}

func (p *blocks[V]) FusedTriangle() fused.Triangle[[]V] {
	triangles := make([]fused.Triangle[V], len(p.parts))
	for i, s := range p.parts {
		triangles[i] = fused.For[V](s)
	}
	return func(point, trial, next, anchor []V, pull float64) (sides kernel.Sides, size float64) {
		if pull == 0 {
			anchor = point // it may be absent
		}
		for i, triangle := range triangles {
			part, partSize := triangle(point[i], trial[i], next[i], anchor[i], pull)
			sides, size = fused.Add(sides, part), size+partSize
		}
		return sides, size
	}
}
