package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/rs/zerolog"
)

// catchHangUps comes before "ready", as an uncaught SIGHUP ends the process.
func catchHangUps() <-chan os.Signal {
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	return hangUps
}

// reloadOnHangUp calls reload at each SIGHUP, until ctx ends.
func reloadOnHangUp(ctx context.Context, hangUps <-chan os.Signal, log zerolog.Logger, reload func() error) {
	for {
		select {
		case <-hangUps:
			if err := reload(); err != nil {
				log.Error().Err(err).Msg("the configuration stays as it was")
			}
		case <-ctx.Done():
			return
		}
	}
}
