package diameter

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

// Node is one Diameter identity and its links. Its methods are safe for concurrent use.
//
// Lock order: Node.mu, then link.mu. duplicates.mu is taken alone. No callback runs under any of them.
type Node struct {
	config     Config
	created    time.Time
	ids        identifiers
	listeners  []*transport.Listener
	tls        atomic.Pointer[tls.Config] // supersedes config.Transport.TLS
	duplicates duplicates
	logBudget  logBudget

	ctx     context.Context // ends when Close begins
	cancel  context.CancelFunc
	closing atomic.Bool // set under mu
	running sync.WaitGroup

	mu         sync.RWMutex
	started    bool
	peers      map[string]*peer // by folded host
	configured []*peer
	draining   map[string]*link // by folded host: the link of a peer that was removed or has moved
	guests     int
	links      map[*link]struct{}
	strangers  []*link // accepted and not yet open, oldest first
	events     []peerEvent
	announcing bool
}

// New checks the configuration and binds the listeners. The node is silent until Start, and needs Close.
func New(config Config) (*Node, error) {
	if err := config.validate(); err != nil {
		return nil, fmt.Errorf("diameter: %w", err)
	}
	n := &Node{config: config.withDefaults(), created: time.Now(), peers: make(map[string]*peer), links: make(map[*link]struct{})}
	n.config.Transport.Protocol = transport.Diameter
	n.draining = make(map[string]*link)
	n.tls.Store(config.Transport.TLS)
	n.ids.seed(n.created)
	n.duplicates.limits = n.config.Duplicates
	for _, given := range config.Peers {
		p, err := n.newPeer(given)
		if err != nil {
			return nil, fmt.Errorf("diameter: peer %q: %w", given.Host, err)
		}
		if n.configured = append(n.configured, p); p.Host != "" {
			n.peers[fold(p.Host)] = p
		}
	}
	for _, url := range config.Listen {
		if err := n.listen(url); err != nil {
			return nil, errors.Join(fmt.Errorf("diameter: listen on %q: %w", url, err), n.closeListeners())
		}
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	return n, nil
}

func (n *Node) newPeer(config Peer) (*peer, error) {
	p := &peer{Peer: config}
	for _, text := range config.URLs {
		url, err := n.parseURL(text)
		if err != nil {
			return nil, err
		}
		if err := transport.CheckDial(url, n.config.Transport); err != nil {
			return nil, err
		}
		p.urls = append(p.urls, url)
	}
	return p, nil
}

// parseURL warns of the default port of tls://, which stays as RFC 6733 printed it so that no URL changes its meaning.
func (n *Node) parseURL(text string) (transport.URL, error) {
	url, err := transport.ParseURL(text, transport.Diameter)
	if err == nil && url.Scheme == transport.TLS && url.PortImplied {
		n.config.Logger.Warn().Stringer("url", url).
			Msg("a tls:// URL without a port takes 5658, but an erratum to RFC 6733 corrects that to 5868: give the port")
	}
	return url, err
}

func (n *Node) listen(text string) error {
	url, err := n.parseURL(text)
	if err != nil {
		return err
	}
	options := n.config.Transport
	options.TLS = forListening(options.TLS)
	listener, err := transport.Listen(url, options)
	if err != nil {
		return err
	}
	n.listeners = append(n.listeners, listener)
	return nil
}

// Start begins to accept and to dial, and returns at once. It does nothing a second time, or after Close.
func (n *Node) Start() {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.started || n.closing.Load() {
		return
	}
	n.started = true
	for _, listener := range n.listeners {
		n.running.Go(func() { n.accept(listener) })
	}
	for _, p := range n.configured {
		n.startDialling(p)
	}
	n.running.Go(n.expireDuplicates)
}

// ListenURLs returns the URLs that are bound, with the real port in place of 0.
func (n *Node) ListenURLs() []string {
	urls := make([]string, len(n.listeners))
	for i, listener := range n.listeners {
		urls[i] = listener.URL().String()
	}
	return urls
}

// Close sends each peer the answers already given and a DPR, waits up to a second for the DPA and another
// for the queue to drain, and returns when no goroutine is left. Requests that arrive meanwhile get 3004.
// If ctx ends first, the links are cut and its error is returned. Close may be called again.
func (n *Node) Close(ctx context.Context) error {
	var err error
	if n.beginClose() {
		err = n.closeListeners()
	}
	done := make(chan struct{})
	go func() {
		n.running.Wait()
		close(done)
	}()
	select {
	case <-done:
		return err
	case <-ctx.Done():
	}
	n.mu.RLock()
	cut := len(n.links) > 0
	for l := range n.links {
		l.close(errClosing)
	}
	n.mu.RUnlock()
	<-done
	if cut {
		return errors.Join(err, ctx.Err())
	}
	return err
}

func (n *Node) beginClose() (first bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closing.Swap(true) {
		return false
	}
	n.cancel()
	for l := range n.links {
		if l.isOpen() {
			n.running.Go(l.disconnect)
		} else {
			l.close(errClosing)
		}
	}
	return true
}

func (n *Node) closeListeners() error {
	var err error
	for _, listener := range n.listeners {
		err = errors.Join(err, listener.Close())
	}
	return err
}

func (n *Node) expireDuplicates() {
	ticker := time.NewTicker(max(time.Second, n.config.Duplicates.Age/8))
	defer ticker.Stop()
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-ticker.C:
			n.duplicates.expire(n.now())
		}
	}
}

// now is the node's monotonic clock.
func (n *Node) now() time.Duration {
	return time.Since(n.created)
}
