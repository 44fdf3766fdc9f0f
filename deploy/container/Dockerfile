# Built by deploy/container/make-image, which gathers root/ from this machine's build. Nothing is pulled.
FROM scratch
COPY root/ /
COPY --chown=10001:10001 writable/ /
USER 10001:10001
ENV PATH=/usr/bin MOPSUS_DATA=/data HOME=/data
VOLUME /data
HEALTHCHECK --interval=5s --timeout=10s --start-period=60s CMD ["mopsus", "health"]
ENTRYPOINT ["mopsus"]
CMD ["help"]
