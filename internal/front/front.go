// Package front attaches a front end, such as lcs or amf, to the engine. It holds
// what all of them do alike, so that each keeps only its own wire: bytes to events,
// and effects to bytes.
package front

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// End is what a front end does for itself. The methods are called in this order.
type End interface {
	// Validate checks the settings that only the front end knows.
	Validate() error
	// Open builds the links, and may use the engine. If it fails, it leaves none open.
	Open() error
	// Connect lets traffic in, now that the stored work is restored.
	Connect()

	engine.Network
	// Links returns the state of each link.
	Links() []ops.Link

	// Disconnect closes the links, after the last answer and report are queued.
	Disconnect(ctx context.Context) error
}

// Engine is the engine with one front end attached.
type Engine struct {
	*engine.Engine
	// Noisy logs what a peer or a UE can cause at will.
	Noisy zerolog.Logger
	// Reloading is held during a reload, and by whatever else changes the peers.
	Reloading sync.Mutex

	level       *logs.Level // nil if a reload leaves the level alone
	name        string
	end         End
	linkChanges broadcast

	closeOnce sync.Once
	closed    chan struct{}
	closeErr  error
}

// Attach checks the settings and starts the engine, with end as its network. name is
// the front end's package, with which its errors begin.
func (e *Engine) Attach(name string, end End, config engine.Config) error {
	e.name, e.end, e.closed, e.Noisy = name, end, make(chan struct{}), logs.Throttled(config.Logger)
	if err := e.build(config); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	e.Start()
	end.Connect()
	return nil
}

func (e *Engine) build(config engine.Config) (err error) {
	if config.Host == nil {
		return errors.New("the host is nil")
	}
	if err := e.end.Validate(); err != nil {
		return err
	}
	config.Network = e.end
	if e.Engine, err = engine.New(config); err != nil {
		return err
	}
	if err := e.end.Open(); err != nil {
		return errors.Join(err, e.Drain(context.Background()), e.Stop(context.Background()))
	}
	return nil
}

// Post takes an event that the front end does not handle itself. The compiler lets a
// pointer to an event through, which must not cost an emergency call its report, so
// that goes back to again as a value.
func (e *Engine) Post(event mmeadapter.Event, again func(mmeadapter.Event)) {
	if e.Engine.Post(event) {
		return
	}
	if pointer := reflect.ValueOf(event); pointer.Kind() == reflect.Pointer && !pointer.IsNil() {
		if direct, ok := reflect.TypeAssert[mmeadapter.Event](pointer.Elem()); ok {
			again(direct)
			return
		}
	}
	e.Count("unknown-event", "")
}

// Status returns the engine's status with the front end's links.
func (e *Engine) Status() ops.Status {
	status := e.Engine.Status()
	status.Links = e.end.Links()
	return status
}

// Fault counts an incident, and begins its line in the log.
func (e *Engine) Fault(incident, peer string) *zerolog.Event {
	e.Count(incident, peer)
	return e.Noisy.Warn()
}

// Close winds the work up while the links can still carry its last messages, and
// stops the engine only once no link can give it more. Each call has the same result.
func (e *Engine) Close(ctx context.Context) error {
	e.closeOnce.Do(func() {
		drained := e.Drain(ctx)
		close(e.closed)
		ctx, cancel := engine.WithGrace(ctx)
		defer cancel()
		if err := errors.Join(drained, e.end.Disconnect(ctx), e.Stop(ctx)); err != nil {
			e.closeErr = fmt.Errorf("%s: closing: %w", e.name, err)
		}
	})
	return e.closeErr
}

// Closed returns a channel that is closed when Close begins to disconnect.
func (e *Engine) Closed() <-chan struct{} { return e.closed }
