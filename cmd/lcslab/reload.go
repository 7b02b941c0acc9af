package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/smlc"
)

// reloadOnHangUp reads the cell table again at each SIGHUP, until ctx ends.
func reloadOnHangUp(ctx context.Context, cells *smlc.Server, log zerolog.Logger) {
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	go func() {
		for {
			select {
			case <-hangUps:
				reloadCells(cells, log)
			case <-ctx.Done():
				return
			}
		}
	}()
}

func reloadCells(cells *smlc.Server, log zerolog.Logger) {
	if err := cells.Reload(); err != nil {
		log.Error().Err(err).Msg("the cell table stays as it was")
		return
	}
	for _, warning := range cells.Warnings() {
		log.Warn().Str("warning", warning).Msg("a part of the cell table was not understood")
	}
	log.Info().Int("cells", cells.Len()).Msg("read the cell table again")
}
