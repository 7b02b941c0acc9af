package front

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
)

// ErrClosed is in the error of a wait that Close has ended.
var ErrClosed = errors.New("the module has closed")

// WaitConnected waits until every link is up. If ctx ends first, the error names
// each link that is down and why.
func (e *Engine) WaitConnected(ctx context.Context) error {
	for {
		changed := e.linkChanges.next()
		select {
		case <-e.closed:
			return fmt.Errorf("%s: waiting for the links: %w", e.name, ErrClosed)
		default:
		}
		down := e.linksDown()
		if len(down) == 0 {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("%s: waiting for %s: %w", e.name, strings.Join(down, ", "), err)
		}
		select {
		case <-changed:
		case <-e.closed:
		case <-ctx.Done():
		}
	}
}

// LinkChanged has WaitConnected look at the links again.
func (e *Engine) LinkChanged() { e.linkChanges.announce() }

func (e *Engine) linksDown() (down []string) {
	for _, link := range e.end.Links() {
		if !link.Up {
			down = append(down, fmt.Sprintf("%s peer %s (%s)", link.Interface, link.Peer, cmp.Or(link.LastError, "not connected yet")))
		}
	}
	return down
}

// broadcast wakes everyone who waits for a change.
type broadcast struct {
	mu      sync.Mutex
	changed chan struct{}
}

// next returns a channel that the next announce closes.
func (b *broadcast) next() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.changed == nil {
		b.changed = make(chan struct{})
	}
	return b.changed
}

func (b *broadcast) announce() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.changed != nil {
		close(b.changed)
		b.changed = nil
	}
}
