package interop_test

import (
	"context"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
)

// patience bounds each wait. These tests talk to other processes, so they run in real time.
const patience = 30 * time.Second

func must[T comparable](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func closed[T interface{ Close() error }](t *testing.T, simulator T) T {
	t.Cleanup(func() { _ = simulator.Close() })
	return simulator
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	t.Cleanup(cancel)
	return ctx
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// mme is a real module with a simulated host and E-SMLC.
type mme struct {
	name   string
	module *lcs.Module
	host   *lcstest.Host
	esmlc  *lcstest.ESMLC
}

func startMME(t *testing.T, config lcs.Config, subscribers ...lcstest.Subscriber) *mme {
	m := &mme{
		name:  config.OriginHost,
		host:  closed(t, lcstest.NewHost(lcstest.HostConfig{Subscribers: subscribers})),
		esmlc: closed(t, must(lcstest.NewESMLC(lcstest.ESMLCConfig{}))),
	}
	config.ESMLCs = []lcs.ESMLC{{ID: 1, URLs: []string{m.esmlc.URL()}}}
	m.module = must(lcs.New(config, m.host))
	m.host.PostTo(m.module.Post)
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = m.module.Close(ctx) // a test that cares calls Close itself
	})
	return m
}

func (m *mme) linksDown() (down int) {
	for _, link := range m.module.Status().Links {
		if !link.Up {
			down++
		}
	}
	return down
}

func (m *mme) awaitLinks(t *testing.T) {
	t.Helper()
	eventually(t, "the links of "+m.name+" are up", func() bool { return m.linksDown() == 0 })
}

// wantDelivered checks that the module has had exactly this many reports acknowledged, and lost none.
func (m *mme) wantDelivered(t *testing.T, want uint64) {
	t.Helper()
	var delivered, failed uint64
	eventually(t, m.name+" has settled its reports", func() bool {
		status := m.module.Status()
		delivered, failed = 0, 0
		for _, count := range status.Reports {
			delivered, failed = delivered+count.Delivered, failed+count.Failed
		}
		return len(status.Outbox) == 0 && delivered+failed >= want
	})
	if delivered != want || failed != 0 {
		t.Errorf("%s delivered %d reports and gave up on %d, want %d and 0", m.name, delivered, failed, want)
	}
}
