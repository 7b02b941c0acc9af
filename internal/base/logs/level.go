package logs

import (
	"reflect"
	"sync/atomic"

	"github.com/rs/zerolog"
)

// Level is the level of a logger, which may change while copies of the logger are in use.
type Level struct {
	level atomic.Int32
	// given keeps the host's own sampler in play.
	given zerolog.Logger
}

// Adjustable returns a logger that writes as the given one does, at the level returned.
// Ask it for Debug().Enabled(), as its GetLevel says nothing.
func Adjustable(logger zerolog.Logger) (zerolog.Logger, *Level) {
	l := &Level{given: logger.Level(zerolog.TraceLevel)}
	l.Follow(logger)
	return l.given.Sample(l).Hook(l), l
}

// Follow takes the level of a logger. The zero Logger has none, though it reads as debug.
func (l *Level) Follow(logger zerolog.Logger) {
	if !reflect.ValueOf(logger).IsZero() {
		l.level.Store(int32(logger.GetLevel()))
	}
}

func (l *Level) passes(level zerolog.Level) bool { return int32(level) >= l.level.Load() }

// Sample implements zerolog.Sampler, so that a line below the level costs nothing.
func (l *Level) Sample(level zerolog.Level) bool {
	return l.passes(level) && l.given.WithLevel(level).Enabled()
}

// Run implements zerolog.Hook, for the copies whose sampler is replaced or disabled.
func (l *Level) Run(line *zerolog.Event, level zerolog.Level, _ string) {
	if !l.passes(level) {
		line.Discard()
	}
}
