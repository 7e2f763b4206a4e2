package parallel

import "sync"

// A Pool is a free list of scratch values. Unlike a [sync.Pool] it drops
// nothing, so a loop that has run once never allocates again. The zero value is
// ready, and goroutines may share it.
type Pool[T any] struct {
	mu   sync.Mutex
	free []*T
}

// Get returns a value that was put back, or else a new zero value.
func (p *Pool[T]) Get() *T {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.free) - 1
	if last < 0 {
		return new(T)
	}
	x := p.free[last]
	p.free[last], p.free = nil, p.free[:last]
	return x
}

// Put gives x back. The caller first clears its references to others' memory.
func (p *Pool[T]) Put(x *T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, x)
}
