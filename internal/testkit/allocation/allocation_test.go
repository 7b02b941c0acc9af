//go:build !race

package allocation_test

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

// verdict notes a failure, and lets the test go on.
type verdict struct {
	testing.TB
	failed bool
}

func (v *verdict) Fatalf(string, ...any) { v.failed = true }

// keep makes an allocation that the compiler cannot put on the stack.
func keep(sink *atomic.Pointer[[]byte], size int) { sink.Store(new(make([]byte, size))) }

func TestOnlyWhatDecodeAlwaysAllocatesCounts(t *testing.T) {
	var sink atomic.Pointer[[]byte]
	var stop atomic.Bool
	var noise sync.WaitGroup
	defer noise.Wait()
	defer stop.Store(true)
	noise.Go(func() {
		for !stop.Load() {
			keep(&sink, 64<<10)
			runtime.Gosched()
		}
	})

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, processors := range []int{1, 64} {
		runtime.GOMAXPROCS(processors)
		firstUse := sync.OnceFunc(func() { keep(&sink, 1<<20) })
		for name, c := range map[string]struct {
			decode func()
			fails  bool
		}{
			"within":    {func() { keep(&sink, 512) }, false},
			"first use": {firstUse, false},
			"over":      {func() { keep(&sink, 1025) }, true},
		} {
			v := &verdict{TB: t}
			if allocation.Within(v, 1024, c.decode); v.failed != c.fails {
				t.Errorf("%s, on %d processors: failed is %t", name, processors, v.failed)
			}
			if got := runtime.GOMAXPROCS(0); got != processors {
				t.Fatalf("%s left %d processors of %d", name, got, processors)
			}
		}
	}
}

func TestBoundGrowsWithTheInput(t *testing.T) {
	var sink atomic.Pointer[[]byte]
	for octets, fails := range map[int]bool{4: true, 4 << 10: false} {
		v := &verdict{TB: t}
		if allocation.Bound(v, make([]byte, octets), func() { keep(&sink, 1<<20) }); v.failed != fails {
			t.Errorf("1 MiB for %d octets: failed is %t", octets, v.failed)
		}
	}
}
