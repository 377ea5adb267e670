"""A throwaway CA with certificates for a server and a client, and a second CA that signed neither."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from types import SimpleNamespace

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def make_certificates(folder, server_key=None, days=1, valid_in=-2 * 86400):
    paths, made = {}, {}
    folder.mkdir(exist_ok=True)
    for name, issuer in [("ca", "ca"), ("other_ca", "other_ca"), ("server", "ca"), ("client", "ca")]:
        key = (name == "server" and server_key) or ec.generate_private_key(ec.SECP256R1())
        made[name] = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)]), key
        now = datetime.now(UTC)
        hosts = [x509.DNSName("envyfree.test"), x509.IPAddress(ip_address("127.0.0.1"))]
        certificate = (
            x509.CertificateBuilder(made[issuer][0], made[name][0], key.public_key(), x509.random_serial_number())
            .not_valid_before(now + timedelta(seconds=valid_in))
            .not_valid_after(now + timedelta(days=days))
            .add_extension(x509.BasicConstraints(ca=name == issuer, path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
            .sign(made[issuer][1], hashes.SHA256())
        )
        pem = serialization.Encoding.PEM
        paths[name], paths[f"{name}_key"] = folder / f"{name}.pem", folder / f"{name}.key"
        paths[name].write_bytes(certificate.public_bytes(pem))
        private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        paths[f"{name}_key"].write_bytes(private)
    return SimpleNamespace(**paths)
