// Package diameter is the Diameter node under SLg: peers, capabilities exchange, watchdog,
// reconnection and duplicate detection (RFC 6733, RFC 3539). It carries application messages as
// raw bytes and leaves their content to the application's codec.
//
// A peer is trusted to be who it says only as far as its transport proves it. Over tls:// a verified
// certificate must name its Origin-Host. Over tcp:// and sctp:// whoever can reach the port can claim
// a configured name, so the network has to keep strangers out.
package diameter
