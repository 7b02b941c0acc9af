package avp

// Commands of the base protocol (RFC 6733 clause 3.1).
const (
	CapabilitiesExchange = 257
	DeviceWatchdog       = 280
	DisconnectPeer       = 282
)

// AVP codes of the base protocol (RFC 6733 clause 4.5).
const (
	HostIPAddress               = 257
	AuthApplicationID           = 258
	AcctApplicationID           = 259
	VendorSpecificApplicationID = 260
	SessionID                   = 263
	OriginHost                  = 264
	SupportedVendorID           = 265
	VendorID                    = 266
	FirmwareRevision            = 267
	ResultCode                  = 268
	ProductName                 = 269
	DisconnectCause             = 273
	AuthSessionState            = 277
	OriginStateID               = 278
	FailedAVP                   = 279
	ErrorMessage                = 281
	RouteRecord                 = 282
	DestinationRealm            = 283
	ProxyInfo                   = 284
	DestinationHost             = 293
	OriginRealm                 = 296
	InbandSecurityID            = 299
)
