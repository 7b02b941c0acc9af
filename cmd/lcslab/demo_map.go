package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/console"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/demo"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/smlc"
)

// serveDemoMap runs an MME with the built-in server and a call in progress, until a signal.
func serveDemoMap(ctx context.Context, std streams, site *web) error {
	ctx, stop := untilSignal(ctx)
	defer stop()
	cells, err := smlc.New(demo.Town())
	if err != nil {
		return err
	}
	config := lcs.Config{Cells: cells, Logger: newLogger(std, zerolog.WarnLevel)}
	simulated := lcstest.HostConfig{Subscribers: lab.Subscribers(), Cells: cells, Keep: -1}
	site.watchMME(&config, &simulated, nil)
	host := lcstest.NewHost(simulated)
	defer host.Close()
	module, err := lcs.New(config, host)
	if err != nil {
		return err
	}
	host.PostTo(module.Post)

	caller := lcstest.NewSubscriber(6).Identity.IMSI
	commands := console.New(host, std.out)
	commands.Status, commands.Quit, commands.Trace = module.Status, stop, module.Trace
	commands.Serve(ctx, strings.NewReader(fmt.Sprintln("emergency", caller)), std.log)
	fmt.Fprintf(std.out, "\nSubscriber 6 is now in an emergency call. Type \"hangup %s\" to end it, or Ctrl-C to stop.\n", caller)
	site.serveMME("demo", module, cells, std.out, config.Logger)
	// A read of stdin cannot be cancelled, so nothing waits for this goroutine.
	go commands.Serve(ctx, std.in, std.log)
	<-ctx.Done()
	stop()

	closing, cancel := context.WithTimeout(context.Background(), closeWait)
	defer cancel()
	return module.Close(closing)
}
