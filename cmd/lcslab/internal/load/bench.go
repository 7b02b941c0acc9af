package load

import (
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/ops"
)

// benchWait bounds the start of a bench, and again its end.
const benchWait = 5 * time.Second

// WithBench runs the module, a simulated host with that many connected subscribers
// and an E-SMLC on loopback TCP, for as long as use takes. use gets the URL of SLg.
func WithBench(ctx context.Context, subscribers int, use func(url string) error) error {
	esmlc, err := lcstest.NewESMLC(lcstest.ESMLCConfig{Keep: -1})
	if err != nil {
		return err
	}
	defer esmlc.Close()
	host := lcstest.NewHost(lcstest.HostConfig{Keep: -1})
	defer host.Close()
	for n := range subscribers {
		host.Add(lcstest.NewSubscriber(n + 1))
	}
	config := lab.Config()
	config.Listen = []string{"tcp://127.0.0.1:0"}
	config.ESMLCs = []lcs.ESMLC{{ID: 1, URLs: []string{esmlc.URL()}}}
	module, err := lcs.New(config, host)
	if err != nil {
		return err
	}
	defer func() {
		closing, cancel := context.WithTimeout(context.Background(), benchWait)
		defer cancel()
		_ = module.Close(closing) // What a run leaves open is in its tally.
	}()
	host.PostTo(module.Post)

	starting, cancel := context.WithTimeout(ctx, benchWait)
	defer cancel()
	linked := lab.Await(starting, func() bool {
		for _, link := range module.Status().Links {
			if link.Interface == ops.SLs && link.Up {
				return true
			}
		}
		return false
	})
	if !linked {
		return errors.New("the module did not reach the simulated E-SMLC")
	}
	return use(module.ListenURLs()[0])
}
