"""A self-signed certificate, since browsers give motion events only to HTTPS pages."""

import datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID

VALID_DAYS = 800
"""iOS refuses more than 825."""
_BACKDATED_DAYS = 2
"""A phone whose clock is behind still finds the certificate valid."""


def new_certificate() -> bytes:
    """The private key and the certificate, as PEM."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Fogwatch")])
    start = datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=_BACKDATED_DAYS)
    end = start + datetime.timedelta(days=VALID_DAYS)
    certificate = (
        x509.CertificateBuilder(
            name, name, key.public_key(), x509.random_serial_number(), start, end
        )
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("fogwatch.local")]), False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret + certificate.public_bytes(pem)
