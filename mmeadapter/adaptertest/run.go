package adaptertest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/mmeadapter"
)

const defaultPatience = 2 * time.Second

var errHung = errors.New("it did not return")

// stop is why a check ended early. A step that many checks share blames its own
// rule, so that one fault is named once.
type stop struct {
	Finding
	skipped bool
}

// run is one check on one MME. fail and skip end its goroutine.
type run struct {
	Fixture
	rule  Rule
	probe *Probe
	stop  *stop
	// declined holds the names of the parts that returned ErrDeclined, in any check.
	declined map[string]bool
}

// runCheck adds each part that the MME declines to declined, and starts again without it.
func runCheck(setup Setup, c check, declined map[string]bool) *run {
	for {
		r := &run{rule: c.rule, probe: &Probe{}, declined: declined}
		before := len(declined)
		if r.try(setup, c); len(declined) == before {
			return r
		}
	}
}

func (r *run) try(setup Setup, c check) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		r.start(setup)
		c.try(r)
	}()
	<-done
	if r.Close != nil {
		if err := bounded(r.Patience, func() error { r.Close(); return nil }); err != nil && r.stop == nil {
			r.stop = &stop{Finding: Finding{RuleFixture, "Close: " + err.Error()}}
		}
	}
}

func (r *run) start(setup Setup) {
	err := guarded(func() (err error) {
		r.Fixture, err = setup(r.probe)
		return err
	})
	r.removeDeclined()
	if r.Patience <= 0 {
		r.Patience = defaultPatience
	}
	switch {
	case err != nil:
		r.fail(RuleFixture, "Setup: %v", err)
	case r.Host == nil || r.Attach == nil:
		r.fail(RuleFixture, "Host and Attach are required")
	}
}

func (r *run) part(name string) reflect.Value {
	return reflect.ValueOf(&r.Fixture).Elem().FieldByName(name)
}

func (r *run) removeDeclined() {
	for name := range r.declined {
		r.part(name).SetZero()
	}
}

func (r *run) lacks(parts []string) []string {
	return slices.DeleteFunc(slices.Clone(parts), func(name string) bool { return !r.part(name).IsZero() })
}

// failPart blames rule for the error of a part, unless the part is optional and declined.
func (r *run) failPart(rule Rule, part string, err error) {
	if rule == RuleFixture && part != "Attach" && errors.Is(err, ErrDeclined) && r.part(part).IsValid() {
		r.declined[part] = true
	}
	r.fail(rule, "%s: %v", part, err)
}

func (r *run) fail(rule Rule, format string, args ...any) {
	r.stop = &stop{Finding: Finding{rule, fmt.Sprintf(format, args...)}}
	runtime.Goexit()
}

func (r *run) skip(why string) {
	r.stop = &stop{Finding: Finding{r.rule, why}, skipped: true}
	runtime.Goexit()
}

func (r *run) need(present bool, part string) {
	if !present {
		r.skip("the fixture has no " + part)
	}
}

// moment is how long the MME is held to let a race show. Holding it too briefly
// can miss a fault, but never invents one.
func (r *run) moment() time.Duration { return r.Patience / 40 }

func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it panicked: %v", cause)
		}
	}()
	return work()
}

// bounded abandons work that outlasts limit. Read what work writes only after nil.
func bounded(limit time.Duration, work func() error) error {
	result := make(chan error, 1)
	go func() {
		err := errors.New("it ended its goroutine, as t.Fatal does")
		defer func() { result <- err }()
		err = guarded(work)
	}()
	select {
	case err := <-result:
		return err
	case <-time.After(limit):
		return fmt.Errorf("%w within %v", errHung, limit)
	}
}

// call runs a Host method. The deadline comes after the checker has given up, so
// that a method which waits for it shows as hung.
func (r *run) call(method func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), 2*r.Patience)
	defer cancel()
	return bounded(r.Patience, func() error { return method(ctx) })
}

// drive forgets what the probe has seen, and runs a function of the fixture.
func (r *run) drive(part string, step func() error) {
	r.probe.clear()
	if err := bounded(r.Patience, step); err != nil {
		r.failPart(RuleFixture, part, err)
	}
}

func (r *run) eventually(holds func() bool) bool {
	end := time.Now().Add(r.Patience)
	for pause := 100 * time.Microsecond; !holds(); pause = min(2*pause, r.moment()) {
		if time.Now().After(end) {
			return false
		}
		time.Sleep(pause)
	}
	return true
}

// await returns the first event of a kind since the last drive.
func await[E mmeadapter.Event](r *run, rule Rule, after string) (event E) {
	var events []mmeadapter.Event
	if !r.eventually(func() bool { events = r.probe.view().events; return indexOf[E](events) >= 0 }) {
		r.fail(rule, "no %T was posted after %s; saw %v", event, after, kinds(events))
	}
	return events[indexOf[E](events)].(E)
}

func kinds(events []mmeadapter.Event) (list []string) {
	for _, event := range events {
		list = append(list, fmt.Sprintf("%T", event))
	}
	return list
}
