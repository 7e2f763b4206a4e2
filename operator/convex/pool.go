package convex

import "github.com/nehpe/nehpe/internal/numeric/parallel"

// A pool lends scratch values, made on first use, to any goroutine.
type pool[T any] struct {
	free  parallel.Pool[loan[T]]
	build func() T
}

type loan[T any] struct {
	value T
	built bool
}

func (p *pool[T]) get() *loan[T] {
	l := p.free.Get()
	if !l.built {
		l.value, l.built = p.build(), true
	}
	return l
}

func (p *pool[T]) put(l *loan[T]) { p.free.Put(l) }

//go:noinline
func floatPool(n int) *pool[[]float64] {
	return &pool[[]float64]{build: func() []float64 { return make([]float64, n) }}
}
