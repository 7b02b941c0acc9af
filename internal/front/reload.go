package front

import (
	"fmt"
	"log/slog"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/base/logs"
)

// Logger returns the one logger of a configuration, whose level a reload may change.
// Call it before Attach.
func (e *Engine) Logger(structured *slog.Logger, logger zerolog.Logger) zerolog.Logger {
	logger, level := logs.Adjustable(logs.Either(structured, logger))
	if structured == nil { // its handler has a level of its own
		e.level = level
	}
	return logger
}

// Reload makes one change of the configuration at a time. apply checks every part
// before it changes any. The log then takes the level of logger.
func (e *Engine) Reload(logger zerolog.Logger, apply func() error) error {
	e.Reloading.Lock()
	defer e.Reloading.Unlock()
	err := ErrClosed
	if !e.Closing() {
		err = apply()
	}
	if err != nil {
		e.Count("reload-refused", "")
		return fmt.Errorf("%s: %w", e.name, err)
	}
	if e.level != nil {
		e.level.Follow(logger)
	}
	e.LinkChanged()
	return nil
}
