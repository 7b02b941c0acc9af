package engine

import (
	"sync"

	"github.com/mmelcs/mmelcs/fsm"
)

// reuse keeps the large short-lived objects of a request from the collector.
// Without it, BenchmarkMTLR takes 14% more processor time.
type reuse struct {
	searches pool[search]
	effects  pool[[12]fsm.Effect]
	rooms    pool[room]
}

// room is what the usual UE needs for one request. The UE itself is never reused,
// since a late response may point to it for ever.
type room struct {
	machine  fsm.Machine
	ticket   [1]ticket
	deadline [1]deadline
	// creditors are the GMLCs that the UE has had work for.
	creditors []string
	creditor  [1]string
}

// pool hands out only zero values, so nothing of one request reaches another.
type pool[T any] struct{ free sync.Pool }

func (p *pool[T]) get() *T {
	if value, ok := p.free.Get().(*T); ok {
		return value
	}
	return new(T)
}

func (p *pool[T]) put(value *T) {
	var zero T
	*value = zero
	p.free.Put(value)
}
