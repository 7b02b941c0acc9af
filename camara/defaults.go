package camara

import "slices"

// WithDefaults returns a copy in which each limit that was left out has its default.
func (c ServerConfig) WithDefaults() ServerConfig {
	c.Connections = positiveOr(c.Connections, defaultConnections)
	c.Concurrent, c.Wait = positiveOr(c.Concurrent, defaultConcurrent), positiveOr(c.Wait, defaultWait)
	c.Tokens = slices.Clone(c.Tokens)
	for i := range c.Tokens {
		client := &c.Tokens[i].Client
		client.PerMinute, client.Concurrent = positiveOr(client.PerMinute, defaultPerMinute), positiveOr(client.Concurrent, defaultClientConcurrent)
	}
	return c
}
